/**
 * A Go node samples one index of a PoST, so a network may have stored and cited an ATX that has a bad one. Whoever
 * follows it needs that ATX. But its weight counts on committees, so we go no further than most Go nodes would.
 */
import { type AtxProofs, verifyAtxProofs } from '../../protocol/activation/proofs.ts';
import { InvalidError } from '../../protocol/errors.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { type PostClaim, verifyPostPosition } from '../../protocol/post/verify.ts';
import type { LabelOracle, PowHasher } from '../../protocol/work.ts';

type Work = LabelOracle & PowHasher;

export interface PostFlaw {
  /** `post.index`, whose `details.position` proves malfeasance. */
  readonly refusal: InvalidError;
  /** At least half of the indices hold. */
  readonly isSlight: boolean;
}

/** As `verifyAtxProofs`, except that a bad index is returned and not thrown. */
export async function findPostFlaw(
  params: NetworkParams,
  work: Work,
  proofs: AtxProofs,
): Promise<PostFlaw | null> {
  try {
    await verifyAtxProofs(params, work, proofs);
    return null;
  } catch (error) {
    if (!(error instanceof InvalidError) || error.code !== 'post.index') throw error;
    return {
      refusal: error,
      isSlight: 2 * (await countBadIndices(params, work, proofs.post)) <= params.post.k2,
    };
  }
}

async function countBadIndices({ post }: NetworkParams, work: Work, claim: PostClaim): Promise<number> {
  // Every position asks for the same costly hash.
  let powHash: ReturnType<Work['k2powHash']> | undefined;
  const sparing: Work = {
    labelsAt: (...args) => work.labelsAt(...args),
    k2powHash: (input) => (powHash ??= work.k2powHash(input)),
  };
  const verdicts = await Promise.allSettled(
    Array.from({ length: post.k2 }, (_, position) => verifyPostPosition(post, sparing, claim, position)),
  );
  const failures = verdicts.filter((verdict) => verdict.status === 'rejected');
  for (const { reason } of failures) if (!(reason instanceof InvalidError)) throw reason;
  return failures.length;
}
