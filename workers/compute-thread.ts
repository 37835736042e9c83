import { parentPort } from 'node:worker_threads';
import { expose } from 'comlink';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import { createLocalCompute } from '../src/platform/compute/local.ts';

if (parentPort) expose(createLocalCompute(), nodeEndpoint(parentPort));
