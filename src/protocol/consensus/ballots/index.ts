/** Ballots and proposals: who may cast them, the rules that they must keep, and how to make our own. */
export { activeSetHash, checkActiveSet, chooseActiveSet, type WeighedSet } from './active-set.ts';
export { buildProposal, meshHashToPropose } from './build.ts';
export { checkBallot, type CheckedBallot, type CheckedProposal, checkProposal } from './check.ts';
export { type Eligibility, eligibleLayers, slotsFor } from './eligibility.ts';
