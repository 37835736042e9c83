export { openDiskFolder } from './folder.ts';
export { type HeadlessHost, startHost } from './host.ts';
export { startCompute } from './threads.ts';
