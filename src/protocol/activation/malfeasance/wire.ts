/** Proofs that an identity broke the protocol, as they travel. There are five kinds. */
import {
  bool,
  type Codec,
  type Decoded,
  fixedBytes,
  hexId,
  mapped,
  rawByte,
  struct,
  u32,
} from '../../codec/scale.ts';
import type { ScaleWriter } from '../../codec/scale-io.ts';
import { type LayerHeader, layerHeaderCodec } from '../../consensus/wire.ts';
import { SIGNATURE_BYTES } from '../../crypto/signing.ts';
import { demand } from '../../errors.ts';
import type { Hash32, NodeId } from '../../ids.ts';
import { type Atx, atxCodec, type AtxHeader, atxHeaderCodec } from '../wire.ts';

/** What is signed in place of a hare message. `round` packs the iteration and the round within it. */
export const hareHeaderCodec = struct({ layer: u32, round: u32, hash: hexId<Hash32>(32) });
export type HareHeader = Decoded<typeof hareHeaderCodec>;

export type Signed<Header> = Header & { readonly smesher: NodeId; readonly signature: Uint8Array };

export interface Pair<T> {
  readonly first: T;
  readonly second: T;
}

interface Evidence {
  'double-atx': Pair<Signed<AtxHeader>>;
  'double-ballot': Pair<Signed<LayerHeader>>;
  'double-hare-message': Pair<Signed<HareHeader>>;
  /** `position` counts within the PoST's list of indices. */
  'invalid-post': { readonly atx: Atx; readonly position: number };
  'reused-previous-atx': Pair<Atx>;
}

export type MalfeasanceKind = keyof Evidence;

/** No rule looks at `layer`, and nobody signs it. */
export type MalfeasanceProof<Kind extends MalfeasanceKind = MalfeasanceKind> = {
  [K in Kind]: { readonly layer: number; readonly kind: K; readonly evidence: Evidence[K] };
}[Kind];

function signed<Header>(header: Codec<Header>): Codec<Signed<Header>> {
  return mapped(
    struct({ header, smesher: hexId<NodeId>(32), signature: fixedBytes(SIGNATURE_BYTES) }),
    ({ header, smesher, signature }) => ({ ...header, smesher, signature }),
    (value) => ({ header: value, smesher: value.smesher, signature: value.signature }),
  );
}

const pair = <T>(codec: Codec<T>): Codec<Pair<T>> => struct({ first: codec, second: codec });

/** In the order of their type bytes, which start at 1. */
const EVIDENCE_CODECS: { [K in MalfeasanceKind]: Codec<Evidence[K]> } = {
  'double-atx': pair(signed(atxHeaderCodec)),
  'double-ballot': pair(signed(layerHeaderCodec)),
  'double-hare-message': pair(signed(hareHeaderCodec)),
  'invalid-post': struct({ atx: atxCodec, position: u32 }),
  'reused-previous-atx': pair(atxCodec),
};
const KINDS = Object.keys(EVIDENCE_CODECS) as MalfeasanceKind[];

/** The form in archives and fetch replies. */
export const malfeasanceProofCodec: Codec<MalfeasanceProof> = {
  read(reader) {
    const layer = u32.read(reader);
    const type = rawByte.read(reader);
    const kind = KINDS[type - 1] ?? reader.refuse(`the unknown malfeasance type ${type}`);
    return { layer, kind, evidence: EVIDENCE_CODECS[kind].read(reader) } as MalfeasanceProof;
  },
  write<K extends MalfeasanceKind>(writer: ScaleWriter, { layer, kind, evidence }: MalfeasanceProof<K>) {
    u32.write(writer, layer);
    rawByte.write(writer, KINDS.indexOf(kind) + 1);
    EVIDENCE_CODECS[kind].write(writer, evidence);
  },
};

/** The form in gossip, which ends in an optional hare eligibility that is no longer allowed. */
export const malfeasanceGossipCodec: Codec<MalfeasanceProof> = mapped(
  struct({ proof: malfeasanceProofCodec, hasEligibility: bool }),
  ({ proof, hasEligibility }) => {
    demand(!hasEligibility, 'malfeasance.eligibility', 'a malfeasance proof may not carry an eligibility');
    return proof;
  },
  (proof) => ({ proof, hasEligibility: false }),
);
