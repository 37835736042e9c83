/** The label function, tuned. */
export { createCpuLabeler } from './cpu-labeler.ts';
