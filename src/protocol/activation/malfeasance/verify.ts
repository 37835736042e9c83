/** Judges a proof of malfeasance by go-spacemesh's rules. Only signatures by the accused count against it. */
import type { ChainView } from '../../chain-view.ts';
import { type Codec, encode } from '../../codec/scale.ts';
import { equalBytes } from '../../codec/bytes.ts';
import { layerHeaderCodec } from '../../consensus/wire.ts';
import type { Domain, Verifier } from '../../crypto/signing.ts';
import { demand, InvalidError } from '../../errors.ts';
import { type NodeId, ZERO_ID_32 } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import { verifyPostPosition } from '../../post/verify.ts';
import type { LabelOracle, PowHasher } from '../../work.ts';
import { type Atx, atxHeaderCodec } from '../wire.ts';
import { signedAtxHeader } from './detect.ts';
import { hareHeaderCodec, type MalfeasanceProof, type Pair, type Signed } from './wire.ts';

type IdentityView = Pick<ChainView, 'activationsOf'>;

/** A kind of signed header, and the turn for which an identity may sign only one. */
interface HeaderKind<Header> {
  readonly domain: Domain;
  readonly codec: Codec<Header>;
  readonly turn: string;
}

const ATX_HEADER = { domain: 'atx', codec: atxHeaderCodec, turn: 'epoch' } as const;
const BALLOT_HEADER = { domain: 'ballot', codec: layerHeaderCodec, turn: 'layer' } as const;
const HARE_HEADER = { domain: 'hare', codec: hareHeaderCodec, turn: 'hare round' } as const;

/** Gives the identity that the proof convicts. */
export async function verifyMalfeasance(
  params: Pick<NetworkParams, 'post'>,
  verifier: Verifier,
  view: IdentityView,
  work: LabelOracle & PowHasher,
  { kind, evidence }: MalfeasanceProof,
): Promise<NodeId> {
  switch (kind) {
    case 'double-atx':
      return verifyEquivocation(verifier, view, ATX_HEADER, evidence);
    case 'double-ballot':
      return verifyEquivocation(verifier, view, BALLOT_HEADER, evidence);
    case 'double-hare-message':
      return verifyEquivocation(verifier, view, HARE_HEADER, evidence);
    case 'reused-previous-atx':
      return verifyReusedPrevious(verifier, view, evidence);
    case 'invalid-post': {
      const { atx, position } = evidence;
      demandSigned(verifier, ATX_HEADER, signedAtxHeader(atx));
      const holds = await postHolds(params, view, work, atx, position);
      demand(!holds, 'malfeasance.post-valid', `the ATX's PoST has no fault at position ${position}`);
      return atx.smesher;
    }
  }
}

function demandSigned<Header>(verifier: Verifier, kind: HeaderKind<Header>, message: Signed<Header>): void {
  demand(
    verifier.verify(kind.domain, message.smesher, encode(kind.codec, message), message.signature),
    'malfeasance.signature',
    "a signature in the proof is not the smesher's",
  );
}

/** Two different messages, both signed by one identity that has an ATX. */
function verifyTwoMessages<Header extends { hash: string }>(
  verifier: Verifier,
  view: IdentityView,
  kind: HeaderKind<Header>,
  { first, second }: Pair<Signed<Header>>,
): NodeId {
  const { smesher } = first;
  demand(smesher === second.smesher, 'malfeasance.smeshers', 'the two messages are from different smeshers');
  demand(first.hash !== second.hash, 'malfeasance.same-message', 'the two messages are the same');
  demand(view.activationsOf(smesher).length > 0, 'malfeasance.identity', `smesher ${smesher} has no ATX`);
  demandSigned(verifier, kind, first);
  demandSigned(verifier, kind, second);
  return smesher;
}

function verifyEquivocation<Header extends { hash: string }>(
  verifier: Verifier,
  view: IdentityView,
  kind: HeaderKind<Header>,
  messages: Pair<Signed<Header>>,
): NodeId {
  const turnOf = (header: Header): Uint8Array => encode(kind.codec, { ...header, hash: ZERO_ID_32 });
  demand(
    equalBytes(turnOf(messages.first), turnOf(messages.second)),
    'malfeasance.turns',
    `the two messages are not for the same ${kind.turn}`,
  );
  return verifyTwoMessages(verifier, view, kind, messages);
}

/** Two first ATXs count too: both name the previous ATX of all zeros. */
function verifyReusedPrevious(verifier: Verifier, view: IdentityView, { first, second }: Pair<Atx>): NodeId {
  demand(
    first.previous === second.previous,
    'malfeasance.previous',
    'the two ATXs have different previous ATXs',
  );
  const headers = { first: signedAtxHeader(first), second: signedAtxHeader(second) };
  return verifyTwoMessages(verifier, view, ATX_HEADER, headers);
}

/** As in Go, any fault of the PoST convicts, be it the index at `position`, the k2pow or the shape. */
async function postHolds(
  params: Pick<NetworkParams, 'post'>,
  view: IdentityView,
  work: LabelOracle & PowHasher,
  { smesher, numUnits, nipost, ...atx }: Atx,
  position: number,
): Promise<boolean> {
  const commitmentAtx = atx.commitment ?? view.activationsOf(smesher)[0]?.commitment;
  demand(commitmentAtx, 'malfeasance.identity', `smesher ${smesher} has no ATX`);
  demand(nipost?.metadata, 'malfeasance.nipost', 'the ATX has no challenge for a PoST to answer');
  if (!nipost.post) return false;
  const claim = {
    nodeId: smesher,
    commitmentAtx,
    numUnits,
    challenge: nipost.metadata.poetRef,
    proof: nipost.post,
  };
  try {
    await verifyPostPosition(params.post, work, claim, position);
    return true;
  } catch (error) {
    // A failure of our own, such as a lost worker, convicts nobody.
    if (error instanceof InvalidError) return false;
    throw error;
  }
}
