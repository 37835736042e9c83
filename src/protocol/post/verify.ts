/**
 * Checks PoST proofs and VRF nonces by the rules of post-rs, trusting only the network's parameters. A Go node
 * samples one index of a proof; this checks them all. Like Go, it has no rule on the order, repeats or range of indices.
 */
import { demand, InvalidError } from '../errors.ts';
import type { PostParams } from '../params.ts';
import type { LabelOracle, PowHasher } from '../work.ts';
import { solvesK2pow } from './k2pow.ts';
import { commitmentOf, countLabels, type PostIdentity, qualifiesAsVrfNonce, storedLabels } from './labels.ts';
import { LabelLottery, NONCE_GROUPS, NONCES_PER_GROUP, provingDifficulty } from './lottery.ts';
import { packedIndicesBytes, type Post, unpackIndices } from './wire.ts';

export interface PostClaim extends PostIdentity {
  readonly challenge: Uint8Array;
  readonly numUnits: number;
  readonly proof: Post;
}

interface VrfNonceClaim extends PostIdentity {
  readonly numUnits: number;
  readonly nonce: bigint;
}

const CHALLENGE_BYTES = 32;

/** A `post.index` refusal gives the first failing place in the list as `details.position`. */
export function verifyPost(
  params: PostParams,
  work: LabelOracle & PowHasher,
  claim: PostClaim,
): Promise<void> {
  return verifyPositions(params, work, claim, 0, params.k2);
}

/** Every rule of `verifyPost`, but only one of the indices. As in Go, a position past the list selects none. */
export function verifyPostPosition(
  params: PostParams,
  work: LabelOracle & PowHasher,
  claim: PostClaim,
  position: number,
): Promise<void> {
  return verifyPositions(params, work, claim, position, position + 1);
}

/** Any index with a low enough label will do, even one past the end of the data. */
export async function verifyVrfNonce(
  params: PostParams,
  work: LabelOracle,
  claim: VrfNonceClaim,
): Promise<void> {
  const numLabels = countLabels(claim.numUnits, params.labelsPerUnit);
  demand(numLabels > 0n, 'post.units', 'an allocation without labels has no VRF nonce');
  const label = await work.labelsAt(commitmentOf(claim), params.scryptN, [claim.nonce]);
  demand(
    qualifiesAsVrfNonce(label, numLabels),
    'post.vrf-nonce',
    `the label of VRF nonce ${claim.nonce} is too high for ${claim.numUnits} units`,
  );
}

export function demandUnitsAllowed({ minUnits, maxUnits }: PostParams, numUnits: number): void {
  demand(
    numUnits >= minUnits && numUnits <= maxUnits,
    'post.units',
    `${numUnits} units, where the network allows ${minUnits} to ${maxUnits}`,
  );
}

async function verifyPositions(
  params: PostParams,
  work: LabelOracle & PowHasher,
  claim: PostClaim,
  from: number,
  to: number,
): Promise<void> {
  const { proof, challenge, numUnits } = claim;
  const numLabels = countLabels(numUnits, params.labelsPerUnit);
  const nonceGroup = Math.floor(proof.nonce / NONCES_PER_GROUP);
  demandUnitsAllowed(params, numUnits);
  const difficulty = provingDifficulty(params.k1, numLabels);
  demandWellFormed(claim, nonceGroup, packedIndicesBytes(params.k2, numLabels));

  const indices = unpackIndices(proof.indices, params.k2, numLabels).slice(from, to);
  const [hasWork, labels] = await Promise.all([
    solvesK2pow(params, work, { ...claim, nonceGroup }, proof.pow),
    work.labelsAt(commitmentOf(claim), params.scryptN, indices),
  ]);
  demand(hasWork, 'post.k2pow', `k2pow ${proof.pow} does not meet the difficulty for ${numUnits} units`);

  const wins = new LabelLottery(challenge, nonceGroup, proof.pow, difficulty).draw(storedLabels(labels));
  const winners = new Set(wins.filter(({ nonce }) => nonce === proof.nonce).map(({ position }) => position));
  const loser = indices.findIndex((_, i) => !winners.has(i));
  if (loser < 0) return;
  const details = { position: from + loser, index: String(indices[loser]) };
  const message = `label ${details.index}, at position ${details.position} of the proof, does not meet the difficulty`;
  throw new InvalidError('post.index', message, details);
}

function demandWellFormed({ challenge, proof }: PostClaim, nonceGroup: number, indicesBytes: number): void {
  demand(
    challenge.length === CHALLENGE_BYTES,
    'post.challenge-length',
    `the challenge has ${challenge.length} bytes instead of ${CHALLENGE_BYTES}`,
  );
  demand(
    nonceGroup < NONCE_GROUPS,
    'post.nonce-group',
    `nonce ${proof.nonce} is past the last group, which ends at ${NONCE_GROUPS * NONCES_PER_GROUP - 1}`,
  );
  demand(
    proof.indices.length === indicesBytes,
    'post.indices-length',
    `the indices take ${proof.indices.length} bytes instead of ${indicesBytes}`,
  );
}
