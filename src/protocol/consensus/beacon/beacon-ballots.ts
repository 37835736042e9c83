/**
 * The beacon for a node that did not run the protocol: the one that most of the ballots' weight names
 * (go-spacemesh, beacon/beacon.go). Trusts the caller to report only ballots whose eligibility it has checked.
 */
import { type BallotId, type Beacon, compareIds } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import type { Fixed } from '../fixed-point.ts';

const NO_BEACON = '00000000';

interface Sample {
  readonly beacon: Beacon;
  readonly weight: Fixed;
}

interface EpochSamples {
  readonly byBallot: Map<BallotId, Sample>;
  slots: number;
  adopted?: Beacon;
}

export class BeaconBallots {
  private readonly epochs = new Map<number, EpochSamples>();

  constructor(private readonly params: Pick<NetworkParams, 'beacon'>) {}

  /**
   * Gives the epoch's beacon once enough slots have been seen for Go to adopt one, and the same one ever after.
   * @param weightPerSlot `fixedRatio(ATX weight, eligibility count of the reference ballot)`.
   * @param eligibilities How many eligibility proofs this ballot has.
   */
  report(
    epoch: number,
    ballotId: BallotId,
    beacon: Beacon,
    weightPerSlot: Fixed,
    eligibilities: number,
  ): Beacon | undefined {
    const samples: EpochSamples = this.epochs.get(epoch) ?? { byBallot: new Map(), slots: 0 };
    this.epochs.set(epoch, samples);
    if (beacon !== NO_BEACON && !samples.byBallot.has(ballotId)) {
      samples.byBallot.set(ballotId, { beacon, weight: weightPerSlot * BigInt(eligibilities) });
      samples.slots += eligibilities;
    }
    if (samples.slots >= this.params.beacon.syncWeightUnits) samples.adopted ??= this.verdict(epoch);
    return samples.adopted;
  }

  /**
   * In hindsight: the heaviest beacon among all the epoch's ballots, in whatever order they came and however
   * few they are. A tie, which Go leaves to chance, goes to the lower beacon.
   * @param counts Leaves out ballots, such as those of an identity that cast many for one slot.
   */
  verdict(epoch: number, counts: (ballotId: BallotId) => boolean = () => true): Beacon | undefined {
    const weights = new Map<Beacon, Fixed>();
    for (const [id, { beacon, weight }] of this.epochs.get(epoch)?.byBallot ?? []) {
      if (counts(id)) weights.set(beacon, (weights.get(beacon) ?? 0n) + weight);
    }
    const ranked = [...weights].sort(
      ([a, weightA], [b, weightB]) => Number(weightB - weightA) || compareIds(a, b),
    );
    return ranked.at(0)?.[0];
  }

  /** Frees the ballots of the epochs before this one. */
  forgetBefore(epoch: number): void {
    for (const old of this.epochs.keys()) if (old < epoch) this.epochs.delete(old);
  }
}
