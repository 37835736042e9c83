/** The validated objects that later rules look up. It checks nothing, and is written only by `Chain`. */
import type { Activation } from '../../protocol/activation/activation.ts';
import { epochOf } from '../../protocol/calendar.ts';
import type { ChainView, PoetSummary } from '../../protocol/chain-view.ts';
import type { Ballot, Block } from '../../protocol/consensus/wire.ts';
import type { AtxId, BallotId, Beacon, Hash32, NodeId, PoetRef } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { ListMap } from './list-map.ts';

interface KnownAtx {
  readonly activation: Activation;
  readonly bytes: Uint8Array;
  readonly receivedMs: number;
}

/** An identity's turn: an epoch for its ATXs, or a layer for its ballots. */
const turnOf = (number: number, smesher: NodeId): string => `${number}/${smesher}`;

export class ChainIndex implements ChainView {
  readonly poets = new Map<PoetRef, PoetSummary>();
  readonly activeSets = new Map<Hash32, readonly AtxId[]>();
  readonly beacons = new Map<number, Beacon>();
  /** When the proof against each identity arrived. */
  readonly convictedMs = new Map<NodeId, number>();
  private readonly atxs = new Map<AtxId, KnownAtx>();
  private readonly atxsBySmesher = new ListMap<NodeId, Activation>();
  private readonly atxsByActingEpoch = new ListMap<number, Activation>();
  private readonly firstAtxs = new Map<string, Activation>();
  private readonly ballots = new Map<BallotId, Ballot>();
  private readonly ballotsByLayer = new ListMap<number, BallotId>();
  private readonly firstBallots = new Map<string, Ballot>();
  private readonly referencesByEpoch = new ListMap<number, Ballot>();

  constructor(
    private readonly params: NetworkParams,
    readonly firstAppliedBlock: (epoch: number) => Block | undefined,
  ) {}

  addAtx(activation: Activation, bytes: Uint8Array, receivedMs: number): void {
    const { id, smesher, publishEpoch } = activation;
    this.atxs.set(id, { activation, bytes, receivedMs });
    this.atxsBySmesher.add(smesher, activation);
    this.atxsByActingEpoch.add(publishEpoch + 1, activation);
    const turn = turnOf(publishEpoch + 1, smesher);
    if (!this.firstAtxs.has(turn)) this.firstAtxs.set(turn, activation);
  }

  addBallot(id: BallotId, ballot: Ballot): void {
    this.ballots.set(id, ballot);
    this.ballotsByLayer.add(ballot.layer, id);
    const turn = turnOf(ballot.layer, ballot.smesher);
    if (!this.firstBallots.has(turn)) this.firstBallots.set(turn, ballot);
    if (ballot.epochData) this.referencesByEpoch.add(epochOf(this.params, ballot.layer), ballot);
  }

  /** In order of arrival. */
  activations(): Activation[] {
    return Array.from(this.atxs.values(), (known) => known.activation);
  }

  /** The identity's first-seen ballot of the layer. */
  ballotBy(smesher: NodeId, layer: number): Ballot | undefined {
    return this.firstBallots.get(turnOf(layer, smesher));
  }

  ballotIdsIn(layer: number): readonly BallotId[] {
    return this.ballotsByLayer.get(layer);
  }

  poet(ref: PoetRef): PoetSummary | undefined {
    return this.poets.get(ref);
  }

  activation(id: AtxId): Activation | undefined {
    return this.atxs.get(id)?.activation;
  }

  atxBytes(id: AtxId): Uint8Array | undefined {
    return this.atxs.get(id)?.bytes;
  }

  atxReceivedMs(id: AtxId): number | undefined {
    return this.atxs.get(id)?.receivedMs;
  }

  activationsOf(smesher: NodeId): readonly Activation[] {
    return this.atxsBySmesher.get(smesher);
  }

  activationsActingIn(epoch: number): readonly Activation[] {
    return this.atxsByActingEpoch.get(epoch);
  }

  activationActingIn(epoch: number, smesher: NodeId): Activation | undefined {
    return this.firstAtxs.get(turnOf(epoch, smesher));
  }

  isMalicious(smesher: NodeId): boolean {
    return this.convictedMs.has(smesher);
  }

  malfeasanceReceivedMs(smesher: NodeId): number | undefined {
    return this.convictedMs.get(smesher);
  }

  beacon(epoch: number): Beacon | undefined {
    return this.beacons.get(epoch);
  }

  activeSet(hash: Hash32): readonly AtxId[] | undefined {
    return this.activeSets.get(hash);
  }

  ballot(id: BallotId): Ballot | undefined {
    return this.ballots.get(id);
  }

  referenceBallots(epoch: number): readonly Ballot[] {
    return this.referencesByEpoch.get(epoch);
  }
}
