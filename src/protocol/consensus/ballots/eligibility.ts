/** How many proposal slots an ATX has in an epoch, and the VRF draw that puts each slot in a layer. */
import { firstLayerOf } from '../../calendar.ts';
import { readUintLE, wrapU64 } from '../../codec/bytes.ts';
import { encode, hexId, struct, u16, u32, u64 } from '../../codec/scale.ts';
import type { Signer, Verifier } from '../../crypto/signing.ts';
import { demand } from '../../errors.ts';
import type { Beacon } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import type { Ballot } from '../wire.ts';

export type Eligibility = Ballot['eligibilities'][number];

/** All that a smesher's draws in one epoch depend on, besides its key. */
export interface Lottery {
  readonly epoch: number;
  readonly beacon: Beacon;
  readonly vrfNonce: bigint;
  readonly slots: number;
}

const VOTING_PURPOSE = 3;
const drawCodec = struct({ purpose: u16, beacon: hexId<Beacon>(4), epoch: u32, vrfNonce: u64, slot: u32 });

/** The ATX's share of the epoch's slots, and at least one. `setWeight` is positive. It overflows as Go's does. */
export function slotsFor(params: NetworkParams, epoch: number, atxWeight: bigint, setWeight: bigint): number {
  const floor = params.minActiveSetWeights.findLast((entry) => entry.epoch <= epoch)?.weight ?? 0n;
  const scaled = wrapU64(atxWeight * BigInt(params.layerSize) * BigInt(params.layersPerEpoch));
  const share = scaled / (setWeight > floor ? setWeight : floor);
  return share === 0n ? 1 : Number(BigInt.asUintN(32, share));
}

/** The layers in which the signer may propose, each with its proofs in the order that a ballot needs. */
export function eligibleLayers(
  signer: Signer,
  params: NetworkParams,
  lottery: Lottery,
): Map<number, Eligibility[]> {
  const byLayer = new Map<number, Eligibility[]>();
  for (let slot = 0; slot < lottery.slots; slot++) {
    const proof = signer.proveVrf(drawMessage(lottery, slot));
    const layer = drawnLayer(params, lottery, proof);
    const proofs = byLayer.get(layer) ?? [];
    proofs.push({ slot, proof });
    byLayer.set(layer, proofs);
  }
  return byLayer;
}

export function checkEligibility(
  params: NetworkParams,
  verifier: Verifier,
  ballot: Ballot,
  lottery: Lottery,
): void {
  const { eligibilities } = ballot;
  demand(eligibilities.length > 0, 'ballot.no-eligibility', 'the ballot has no eligibility proof');
  eligibilities.forEach(({ slot, proof }, i) => {
    demand(
      slot < lottery.slots,
      'ballot.slot-range',
      `the ballot uses slot ${slot} of only ${lottery.slots}`,
    );
    demand(
      i === 0 || slot > eligibilities[i - 1].slot,
      'ballot.slot-order',
      'the slots are not in rising order',
    );
    const layer = drawnLayer(params, lottery, proof);
    demand(layer === ballot.layer, 'ballot.slot-layer', `the proof for slot ${slot} draws layer ${layer}`);
  });
  for (const { slot, proof } of eligibilities) {
    demand(
      verifier.verifyVrf(ballot.smesher, drawMessage(lottery, slot), proof),
      'ballot.slot-proof',
      `the VRF proof for slot ${slot} does not verify`,
    );
  }
}

function drawMessage(lottery: Lottery, slot: number): Uint8Array {
  return encode(drawCodec, { ...lottery, purpose: VOTING_PURPOSE, slot });
}

function drawnLayer(params: NetworkParams, { epoch }: Lottery, proof: Uint8Array): number {
  return (
    firstLayerOf(params, epoch) + Number(readUintLE(proof.subarray(0, 8)) % BigInt(params.layersPerEpoch))
  );
}
