export { createLocalCompute } from './local.ts';
export { type ComputePool, type ComputeWorker, createComputePool, type SpawnWorker } from './pool.ts';
export { systemClock } from './system-clock.ts';
