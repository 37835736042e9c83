/** Finds malfeasance among validated objects, and builds the proofs in the form that go-spacemesh gives them. */
import { firstLayerOf } from '../../calendar.ts';
import type { ChainView } from '../../chain-view.ts';
import { decode } from '../../codec/scale.ts';
import { type Ballot, ballotHeader, type LayerHeader } from '../../consensus/wire.ts';
import { invariant } from '../../errors.ts';
import { type AtxId, ZERO_ID_32 } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import { type Atx, atxCodec, type AtxHeader, atxHeader, atxIdOf } from '../wire.ts';
import type { HareHeader, MalfeasanceProof, Signed } from './wire.ts';

type Epochs = Pick<NetworkParams, 'layersPerEpoch'>;
type AtxHistory = Pick<ChainView, 'activationsOf' | 'atxBytes' | 'isMalicious'>;

export function signedAtxHeader(atx: Atx): Signed<AtxHeader> {
  return { ...atxHeader(atx), smesher: atx.smesher, signature: atx.signature };
}

/** Wraps to the 32 bits of the field, whatever epoch an ATX names. */
function publishLayer(params: Epochs, atx: Atx): number {
  return firstLayerOf(params, atx.publishEpoch) >>> 0;
}

function storedAtx(view: AtxHistory, id: AtxId): Atx {
  const bytes = view.atxBytes(id);
  invariant(bytes, `the bytes of ATX ${id} are stored with its activation`);
  return decode(atxCodec, bytes);
}

/**
 * The proof that a valid ATX makes together with another of its smesher's, if the smesher is not yet convicted.
 * The view may or may not hold the ATX itself.
 */
export function detectAtxMalfeasance(params: Epochs, view: AtxHistory, atx: Atx): MalfeasanceProof | null {
  if (view.isMalicious(atx.smesher)) return null;
  const id = atxIdOf(atx);
  const others = view.activationsOf(atx.smesher).filter((other) => other.id !== id);
  const layer = publishLayer(params, atx);

  const sameEpoch = others.find((other) => other.publishEpoch === atx.publishEpoch);
  if (sameEpoch) {
    const first = signedAtxHeader(storedAtx(view, sameEpoch.id));
    return { layer, kind: 'double-atx', evidence: { first, second: signedAtxHeader(atx) } };
  }
  const samePrevious = others.find((other) => (other.previous ?? ZERO_ID_32) === atx.previous);
  if (!samePrevious) return null;
  return {
    layer,
    kind: 'reused-previous-atx',
    evidence: { first: atx, second: storedAtx(view, samePrevious.id) },
  };
}

/** @param position The `details.position` of the `post.index` refusal from `verifyAtxProofs`. */
export function invalidPostProof(params: Epochs, atx: Atx, position: number): MalfeasanceProof {
  return { layer: publishLayer(params, atx), kind: 'invalid-post', evidence: { atx, position } };
}

/** For two different ballots of one smesher in one layer. */
export function ballotEquivocation(first: Ballot, second: Ballot): MalfeasanceProof {
  const signedHeader = (ballot: Ballot): Signed<LayerHeader> => ({
    ...ballotHeader(ballot),
    smesher: ballot.smesher,
    signature: ballot.signature,
  });
  const evidence = { first: signedHeader(first), second: signedHeader(second) };
  return { layer: first.layer, kind: 'double-ballot', evidence };
}

/** For two different hare messages of one smesher in one round. */
export function hareEquivocation(first: Signed<HareHeader>, second: Signed<HareHeader>): MalfeasanceProof {
  return { layer: first.layer, kind: 'double-hare-message', evidence: { first, second } };
}
