/**
 * Says who sits on a committee of hare or of the certifiers. It trusts the view. A refusal here never blames
 * the sender, whose beacon or electorate may honestly differ from ours.
 */
import { epochOf, lastGenesisLayer } from '../../calendar.ts';
import { encode, hexId, struct, u16, u32 } from '../../codec/scale.ts';
import type { Signer, Verifier } from '../../crypto/signing.ts';
import { MeshlightError, MissingError } from '../../errors.ts';
import type { Beacon, NodeId } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import { BoundedCache } from '../../state/bounded-cache.ts';
import {
  atxsBehindBlock,
  citationsIn,
  type CommitteeView,
  electingEpoch,
  type Electorate,
  stakeIn,
  unionOfSets,
  weigh,
} from './electorate.ts';
import { PastElectorates } from './past-electorates.ts';
import { remembered } from './memo.ts';
import { drawSeats, winsSeats } from './seats.ts';

export interface Eligibility {
  readonly seats: number;
  readonly proof: Uint8Array;
}

export interface SeatClaim extends Eligibility {
  readonly smesher: NodeId;
  readonly layer: number;
}

const COMMITTEE_LOTTERY = 2;
const lotteryCodec = struct({ kind: u16, beacon: hexId<Beacon>(4), round: u32, layer: u32 });
const REMEMBERED_EPOCHS = 10;

export class CommitteeOracle {
  /** As in Go, the first electorate that could be worked out for an epoch stays in use. */
  private settled = new BoundedCache<number, Electorate>(REMEMBERED_EPOCHS);
  private readonly past: PastElectorates;

  constructor(
    private readonly params: NetworkParams,
    private readonly verifier: Verifier,
    private readonly view: CommitteeView,
  ) {
    this.past = new PastElectorates(view);
  }

  electorateOf(layer: number): Electorate | undefined {
    return this.settle(layer, Infinity);
  }

  /**
   * Go's voters ask for the electorate as a layer begins, before its proposals arrive.
   * Settling at that moment, on the same evidence, keeps us with them.
   */
  beginLayer(layer: number): void {
    this.settle(layer, layer - 1);
  }

  /** Call after catching up with the network: what was settled until then rested on part of the chain. */
  reset(): void {
    this.settled = new BoundedCache(REMEMBERED_EPOCHS);
  }

  /** For judging old messages. It settles nothing. */
  possibleElectorates(layer: number): Iterable<Electorate> {
    return this.past.possibleElectorates(electingEpoch(this.params, layer), layer);
  }

  /** Null if the signer has no seat, or if the committee cannot be drawn yet. */
  seatsOf(signer: Signer, layer: number, round: number, committeeSize: number): Eligibility | null {
    const electorate = this.electorateOf(layer);
    const stake = electorate && stakeIn(electorate, signer.id);
    const input = this.lotteryInput(layer, round);
    if (!stake || !input) return null;
    const proof = signer.proveVrf(input);
    const seats = drawSeats(stake, committeeSize, proof);
    return seats > 0 ? { seats, proof } : null;
  }

  /** Throws unless the smesher has exactly the seats it claims, and at least one. */
  checkClaim(claim: SeatClaim, round: number, committeeSize: number): void {
    const { smesher, layer, seats, proof } = claim;
    const electorate = this.electorateOf(layer);
    if (!electorate)
      throw new MeshlightError('committee.no-active-set', `layer ${layer} has no active set yet`);
    const stake = stakeIn(electorate, smesher);
    if (!stake)
      throw new MeshlightError('committee.not-active', `${smesher} is not active in layer ${layer}`);
    if (seats === 0 || !winsSeats(stake, committeeSize, proof, seats)) {
      throw new MeshlightError('committee.seats', `${smesher} claims ${seats} seats, which it has not won`);
    }
    if (!this.hasValidProof(claim, round)) {
      throw new MeshlightError('committee.proof', `the eligibility proof of ${smesher} is not valid`);
    }
  }

  /** Throws `MissingError` while the epoch has no beacon. */
  hasValidProof({ smesher, layer, proof }: SeatClaim, round: number): boolean {
    const input = this.lotteryInput(layer, round);
    if (!input) throw new MissingError('beacon', String(epochOf(this.params, layer)), 'the beacon of epoch');
    return this.verifier.verifyVrf(smesher, input, proof);
  }

  hasBeacon(layer: number): boolean {
    return this.view.beacon(epochOf(this.params, layer)) !== undefined;
  }

  private lotteryInput(layer: number, round: number): Uint8Array | undefined {
    const beacon = this.view.beacon(epochOf(this.params, layer));
    if (beacon === undefined) return undefined;
    return encode(lotteryCodec, { kind: COMMITTEE_LOTTERY, beacon, round, layer });
  }

  private settle(layer: number, lastBallotLayer: number): Electorate | undefined {
    if (layer <= lastGenesisLayer(this.params)) return undefined;
    const { view } = this;
    const epoch = electingEpoch(this.params, layer);
    return remembered(this.settled, epoch, () => {
      const block = view.firstAppliedBlock(epoch);
      const ofBlock = block && atxsBehindBlock(view, epoch, block);
      if (ofBlock) return weigh(view, epoch, ofBlock);
      const citations = citationsIn(view, epoch).filter((citation) => citation.layer <= lastBallotLayer);
      const setHashes = citations.map((citation) => citation.setHash);
      return weigh(view, epoch, unionOfSets(view, setHashes));
    });
  }
}
