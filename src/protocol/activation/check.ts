/**
 * The cheap rules of an ATX, as in go-spacemesh's version 1 handler: its signature, its shape, the ATXs that it
 * builds on and its place in a PoET round. The ATX is valid only once `verifyAtxProofs` has passed as well.
 *
 * A second ATX in one epoch breaks no rule here. It is valid, and evidence of malfeasance.
 */
import type { ChainView } from '../chain-view.ts';
import { MAX_U64, toHex, wrapU64 } from '../codec/bytes.ts';
import type { Verifier } from '../crypto/signing.ts';
import { demand, MissingError } from '../errors.ts';
import { type AtxId, type PoetRef, ZERO_ID_32 } from '../ids.ts';
import type { NetworkParams } from '../params.ts';
import { isMember, type Membership } from '../poet/membership.ts';
import { demandUnitsAllowed } from '../post/verify.ts';
import type { Post } from '../post/wire.ts';
import type { Activation } from './activation.ts';
import type { AtxProofs } from './proofs.ts';
import { type Atx, atxIdOf, atxSignedBytes, challengeHash } from './wire.ts';

type AtxParams = Pick<NetworkParams, 'goldenAtx' | 'tickSize' | 'post'>;
type AtxView = Pick<ChainView, 'activation' | 'poet'>;

export interface CheckedAtx {
  readonly activation: Activation;
  readonly proofs: AtxProofs;
}

interface Nipost {
  readonly membership: Membership;
  readonly post: Post;
  readonly poetRef: Uint8Array;
  readonly labelsPerUnit: bigint;
}

/** What an ATX declares if it is the identity's first, and otherwise takes from the previous one. */
interface Lineage extends Pick<Activation, 'previous' | 'commitment' | 'effectiveUnits' | 'vrfNonce'> {
  readonly nonceNeedsCheck: boolean;
}

/** @param currentEpoch Null when there is no clock to hold the ATX against, as in an archive. */
export function checkAtx(
  params: AtxParams,
  verifier: Verifier,
  view: AtxView,
  atx: Atx,
  currentEpoch: number | null,
): CheckedAtx {
  const { smesher, publishEpoch, sequence, coinbase, numUnits } = atx;
  demand(
    verifier.verify('atx', smesher, atxSignedBytes(atx), atx.signature),
    'atx.signature',
    "the signature is not the smesher's",
  );
  demand(
    currentEpoch === null || publishEpoch <= currentEpoch + 1,
    'atx.future-epoch',
    `it is published in epoch ${publishEpoch}, and this is epoch ${currentEpoch}`,
  );
  demand(atx.positioning !== ZERO_ID_32, 'atx.positioning-empty', 'it names no positioning ATX');
  demandUnitsAllowed(params.post, numUnits);
  const nipost = checkNipost(params, atx);

  const checkLineage = atx.previous === ZERO_ID_32 ? checkFirstAtx : checkLaterAtx;
  const { nonceNeedsCheck, ...lineage } = checkLineage(params, view, atx);
  const baseHeight = earlierAtx(params, view, atx, 'positioning', atx.positioning)?.height ?? 0n;
  const ticks = checkPoetRound(view, atx, nipost) / params.tickSize;
  const weight = BigInt(lineage.effectiveUnits) * ticks;
  demand(weight <= MAX_U64, 'atx.weight', `its weight of ${weight} does not fit 64 bits`);

  return {
    activation: {
      id: atxIdOf(atx),
      smesher,
      publishEpoch,
      sequence,
      coinbase,
      declaredUnits: numUnits,
      ...lineage,
      weight,
      baseHeight,
      height: wrapU64(baseHeight + ticks),
    },
    proofs: {
      post: {
        nodeId: smesher,
        commitmentAtx: lineage.commitment,
        numUnits,
        challenge: nipost.poetRef,
        proof: nipost.post,
      },
      initialPost: atx.initialPost,
      vrfNonce: nonceNeedsCheck ? { index: lineage.vrfNonce, labelsPerUnit: nipost.labelsPerUnit } : null,
    },
  };
}

function checkNipost(params: AtxParams, { nipost }: Atx): Nipost {
  demand(nipost?.post && nipost.metadata, 'atx.nipost', 'it lacks its PoST or the reference to a PoET proof');
  const { poetRef, labelsPerUnit } = nipost.metadata;
  demand(
    poetRef.length === 32,
    'atx.poet-ref',
    `its PoET reference has ${poetRef.length} bytes instead of 32`,
  );
  demand(
    labelsPerUnit >= params.post.labelsPerUnit,
    'atx.labels-per-unit',
    `it has ${labelsPerUnit} labels per unit, where the network needs ${params.post.labelsPerUnit}`,
  );
  return { membership: nipost.membership, post: nipost.post, poetRef, labelsPerUnit };
}

/** Go asks only that `nodeId` is there, not that it is the smesher's. */
function checkFirstAtx(params: AtxParams, view: AtxView, atx: Atx): Lineage {
  const { commitment, vrfNonce } = atx;
  demand(atx.initialPost, 'atx.first-initial-post', 'a first ATX needs an initial PoST');
  demand(atx.nodeId !== null, 'atx.first-node-id', 'a first ATX needs a node id');
  demand(vrfNonce !== null, 'atx.first-vrf-nonce', 'a first ATX needs a VRF nonce');
  demand(
    commitment !== null && commitment !== ZERO_ID_32,
    'atx.first-commitment',
    'a first ATX needs a commitment ATX',
  );
  demand(atx.sequence === 0n, 'atx.first-sequence', `a first ATX has sequence 0, not ${atx.sequence}`);
  earlierAtx(params, view, atx, 'commitment', commitment);
  return { previous: null, commitment, effectiveUnits: atx.numUnits, vrfNonce, nonceNeedsCheck: true };
}

/**
 * The commitment comes down the ATX's own chain. Go takes it from the identity's newest first ATX, which differs
 * only for an identity that is malicious anyway, and there depends on the order of arrival.
 */
function checkLaterAtx(params: AtxParams, view: AtxView, atx: Atx): Lineage {
  demand(atx.nodeId === null, 'atx.later-node-id', 'only a first ATX may have a node id');
  demand(atx.initialPost === null, 'atx.later-initial-post', 'only a first ATX may have an initial PoST');
  demand(atx.commitment === null, 'atx.later-commitment', 'only a first ATX may name a commitment ATX');
  const previous = earlierAtx(params, view, atx, 'previous', atx.previous);
  demand(previous, 'atx.previous-golden', 'the golden ATX cannot be a previous ATX');
  demand(previous.smesher === atx.smesher, 'atx.previous-smesher', "its previous ATX is another smesher's");
  demand(
    atx.sequence === previous.sequence + 1n,
    'atx.sequence',
    `its sequence is ${atx.sequence}, and its previous ATX's is ${previous.sequence}`,
  );
  return {
    previous: previous.id,
    commitment: previous.commitment,
    effectiveUnits: Math.min(atx.numUnits, previous.declaredUnits),
    vrfNonce: atx.vrfNonce ?? previous.vrfNonce,
    nonceNeedsCheck: atx.vrfNonce !== null || atx.numUnits > previous.effectiveUnits,
  };
}

/** An ATX that this one builds on, or null for the golden ATX. */
function earlierAtx(
  params: AtxParams,
  view: AtxView,
  atx: Atx,
  role: 'previous' | 'positioning' | 'commitment',
  id: AtxId,
): Activation | null {
  if (id === params.goldenAtx) return null;
  const earlier = view.activation(id);
  if (!earlier) throw new MissingError('atx', id, `the ${role} ATX`);
  demand(
    earlier.publishEpoch < atx.publishEpoch,
    `atx.${role}-epoch`,
    `its ${role} ATX is of epoch ${earlier.publishEpoch}, which is not before ${atx.publishEpoch}`,
  );
  return earlier;
}

/** Gives the round's leaf count. */
function checkPoetRound(view: AtxView, atx: Atx, nipost: Nipost): bigint {
  const ref: PoetRef = toHex(nipost.poetRef);
  const round = view.poet(ref);
  if (!round) throw new MissingError('poet', ref, 'the PoET proof');
  demand(
    isMember(challengeHash(atx), nipost.membership, round.statement),
    'atx.membership',
    "its challenge is not among the members of its PoET's round",
  );
  return round.leafCount;
}
