/** The package's exports for Node alone. */
export { type HeadlessHost, startHost } from './platform/headless/index.ts';
