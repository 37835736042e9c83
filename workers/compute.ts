/** A compute worker: labels, RandomX and PoET work, away from the node's own thread. */
import { serve } from '../src/platform/browser/worker-link.ts';
import { createLocalCompute } from '../src/platform/compute/local.ts';

serve(createLocalCompute());
