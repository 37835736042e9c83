/** The label function, tuned. */
export { createCpuLabeler } from './cpu-labeler.ts';
export { createGpuLabeler } from './gpu-labeler.ts';
