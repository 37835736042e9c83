/** Where a live node's beacons come from: the operator first, then its own run of the protocol, then ballots. */
import { epochOf } from '../../protocol/calendar.ts';
import { decode, encode, hexId, struct, u32 } from '../../protocol/codec/scale.ts';
import type { CheckedBallot } from '../../protocol/consensus/ballots/index.ts';
import { demand } from '../../protocol/errors.ts';
import { type BallotId, type Beacon, compareIds, type NodeId } from '../../protocol/ids.ts';
import type { ChainIndex } from '../chain/chain-index.ts';
import type { Chain } from '../chain/chain.ts';

type Source = 'beacon' | 'named-beacon' | 'supplied-beacon';

interface NamedBeacon {
  readonly beacon: Beacon;
  /** More than half of the epoch's weight names it. */
  readonly hasMajority: boolean;
}

const beaconRecord = struct({ epoch: u32, beacon: hexId<Beacon>(4) });

export class LiveBeacons {
  /** Those that the fingerprint covers. */
  private readonly pinned: ReadonlyMap<number, Beacon>;
  private readonly sources = new Map<number, Source>();
  /** The epochs that have new ballots, and whether those make up Go's number of slots. */
  private readonly unsettled = new Map<number, boolean>();

  constructor(
    private readonly chain: Chain,
    private readonly currentLayer: () => number,
    private readonly record: (type: Source, data: Uint8Array) => void,
  ) {
    this.pinned = new Map(chain.index.beacons);
    for (const epoch of this.pinned.keys()) this.sources.set(epoch, 'supplied-beacon');
  }

  /** It leaves the fingerprint as it is. */
  supply(epoch: number, text: string): void {
    const beacon = text.trim().toLowerCase();
    demand(epoch >= 2 && epoch === epoch >>> 0, 'beacon.epoch', `epoch ${epoch} has no beacon`);
    demand(
      /^(?!0{8})[\da-f]{8}$/.test(beacon),
      'beacon.format',
      'a beacon is 8 hex digits, and not all zeros',
    );
    const pinned = this.pinned.get(epoch) ?? beacon;
    demand(pinned === beacon, 'beacon.pinned', `the network fixes the beacon of epoch ${epoch} as ${pinned}`);
    if (this.sources.get(epoch) !== 'supplied-beacon' || this.chain.index.beacon(epoch) !== beacon)
      this.set('supplied-beacon', epoch, beacon);
  }

  noteRun(epoch: number, beacon: Beacon): void {
    if (!this.sources.has(epoch)) this.set('beacon', epoch, beacon);
  }

  noteBallot(ballot: CheckedBallot): void {
    this.unsettled.set(
      epochOf(this.chain.params, ballot.layer),
      this.chain.weighBeacon(ballot) !== undefined,
    );
  }

  /**
   * Takes beacons from ballots; call between layers, so that the first to arrive do not decide. Such a beacon yields
   * to a heavier one, but the outcome of our own run only to a majority of the epoch's whole weight.
   */
  settle(): void {
    const { params, index } = this.chain;
    const currentEpoch = epochOf(params, this.currentLayer());
    for (const [epoch, hasEnoughSlots] of this.unsettled) {
      const named = epoch <= currentEpoch && namedBeacon(index, epoch);
      if (!named || !(named.hasMajority || hasEnoughSlots || epoch < currentEpoch)) continue;
      this.unsettled.delete(epoch);
      const source = this.sources.get(epoch);
      const stands = source === 'supplied-beacon' || (source === 'beacon' && !named.hasMajority);
      if (!stands && named.beacon !== index.beacon(epoch)) this.set('named-beacon', epoch, named.beacon);
    }
  }

  /** The one that a reader of our archive will arrive at. */
  forReaders(epoch: number): Beacon | undefined {
    const { index, beaconBallots } = this.chain;
    const isHonest = (id: BallotId): boolean => !index.isMalicious(index.ballot(id)?.smesher ?? '');
    return this.pinned.get(epoch) ?? beaconBallots.verdict(epoch, isHonest);
  }

  redo(source: Source, data: Uint8Array): void {
    const { epoch, beacon } = decode(beaconRecord, data);
    this.set(source, epoch, beacon);
  }

  private set(source: Source, epoch: number, beacon: Beacon): void {
    const { chain } = this;
    if ((chain.index.beacon(epoch) ?? beacon) !== beacon) chain.oracle.reset();
    chain.replaceBeacon(epoch, beacon);
    this.sources.set(epoch, source);
    this.record(source, encode(beaconRecord, { epoch, beacon }));
    if (source !== 'supplied-beacon') return;
    const epochs = new Set(chain.network.suppliedBeaconEpochs).add(epoch);
    chain.network = { ...chain.network, suppliedBeaconEpochs: [...epochs].sort((a, b) => a - b) };
  }
}

/**
 * Each identity counts once with its whole weight, so one that picks a beacon which packs its slots into the first
 * layers gains nothing by it.
 */
function namedBeacon(index: ChainIndex, epoch: number): NamedBeacon | undefined {
  const weightOf = (smesher: NodeId): bigint =>
    index.isMalicious(smesher) ? 0n : (index.activationActingIn(epoch, smesher)?.weight ?? 0n);
  const choices = new Map<NodeId, Beacon>();
  for (const { smesher, epochData } of index.referenceBallots(epoch))
    if (epochData && !choices.has(smesher)) choices.set(smesher, epochData.beacon);
  const backing = new Map<Beacon, bigint>();
  for (const [smesher, beacon] of choices)
    backing.set(beacon, (backing.get(beacon) ?? 0n) + weightOf(smesher));

  const [leader] = [...backing].sort(([a, forA], [b, forB]) => Number(forB - forA) || compareIds(a, b));
  const total = index.activationsActingIn(epoch).reduce((sum, { smesher }) => sum + weightOf(smesher), 0n);
  return leader && { beacon: leader[0], hasMajority: 2n * leader[1] > total };
}
