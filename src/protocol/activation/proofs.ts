/** The costly rules of an ATX: its PoSTs and its VRF nonce. They need no chain state, so many ATXs can overlap. */
import { wrapU64 } from '../codec/bytes.ts';
import { InvalidError } from '../errors.ts';
import type { NetworkParams } from '../params.ts';
import { type PostClaim, verifyPost, verifyVrfNonce } from '../post/verify.ts';
import type { Post } from '../post/wire.ts';
import type { LabelOracle, PowHasher } from '../work.ts';

/** What `checkAtx` leaves to verify. Plain data. */
export interface AtxProofs {
  readonly post: PostClaim;
  readonly initialPost: Post | null;
  /** Null when the previous ATX's check still holds. */
  readonly vrfNonce: { readonly index: bigint; readonly labelsPerUnit: bigint } | null;
}

export const INITIAL_POST_CHALLENGE = new Uint8Array(32);

/**
 * Refuses with `atx.vrf-nonce`, `atx.initial-post` or a `post.*` code of the ATX's own PoST, in that order whichever
 * finishes first. So `post.index` means that all else holds, and its `details.position` proves malfeasance.
 */
export async function verifyAtxProofs(
  params: Pick<NetworkParams, 'post'>,
  work: LabelOracle & PowHasher,
  { post, initialPost, vrfNonce }: AtxProofs,
): Promise<void> {
  const checks: Promise<void>[] = [];
  if (vrfNonce) {
    // Unlike a PoST, the nonce is held against the size that the ATX declares, in Go's wrapping arithmetic.
    const numLabels = wrapU64(BigInt(post.numUnits) * vrfNonce.labelsPerUnit);
    const asOneUnit = { ...params.post, labelsPerUnit: Number(numLabels) };
    const check = verifyVrfNonce(asOneUnit, work, { ...post, numUnits: 1, nonce: vrfNonce.index });
    checks.push(
      refuseAs(
        'atx.vrf-nonce',
        check,
        () => `VRF nonce ${vrfNonce.index} does not qualify among ${numLabels} labels`,
      ),
    );
  }
  if (initialPost) {
    const check = verifyPost(params.post, work, {
      ...post,
      challenge: INITIAL_POST_CHALLENGE,
      proof: initialPost,
    });
    checks.push(refuseAs('atx.initial-post', check, (cause) => `in its initial PoST, ${cause}`));
  }
  checks.push(verifyPost(params.post, work, post));
  for (const outcome of await Promise.allSettled(checks))
    if (outcome.status === 'rejected') throw outcome.reason;
}

async function refuseAs(
  rule: string,
  check: Promise<void>,
  explain: (cause: string) => string,
): Promise<void> {
  try {
    await check;
  } catch (error) {
    throw error instanceof InvalidError
      ? new InvalidError(rule, explain(error.message), { cause: error.code })
      : error;
  }
}
