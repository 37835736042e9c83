/**
 * Verifying mode: the cheap check that the network shares our opinion. It counts only ballots that agree with us on
 * all of history, and takes all other weight that should have voted to be against us.
 */
import type { Fixed } from '../fixed-point.ts';
import { third } from './epochs.ts';
import { type Judge, Sweep } from './sweep.ts';
import { type BallotState, isCountable, type Judgement, type LayerState, type Window } from './window.ts';

export class VerifyingMode implements Judge {
  readonly sweep: Sweep;

  constructor(private readonly window: Window) {
    this.sweep = new Sweep(window, this);
  }

  count(ballot: BallotState): void {
    if (!this.#agrees(ballot)) return;
    this.sweep.unsettle(ballot.layer);
    for (let number = ballot.layer; number <= this.window.tallied; number++) {
      this.window.layer(number).agreeingWeight += ballot.weight;
    }
  }

  /** Counts afresh the ballots that vote on `changed`, since our opinion of it is new. */
  recountAfter(changed: number): void {
    this.sweep.unsettle(changed + 1);
    let weight = this.window.layer(changed).agreeingWeight;
    for (let number = changed + 1; number <= this.window.tallied; number++) {
      const layer = this.window.layer(number);
      for (const ballot of layer.ballots) if (this.#agrees(ballot)) weight += ballot.weight;
      layer.agreeingWeight = weight;
    }
  }

  judge(layer: LayerState): Judgement {
    const { window } = this;
    if (!layer.hareEnded) return 'open';
    const agreeing = this.#weightFor(layer);
    const absent = window.expectedWeight(layer.number) - agreeing;
    const margin = absent > 0n ? agreeing - absent : agreeing;
    if (margin <= window.globalThreshold(layer.number)) return 'open';
    return window.judge(layer, (block) =>
      block.height > layer.referenceHeight ? 'undecided' : window.localVote(layer.number, block),
    );
  }

  surplus(layer: LayerState): Fixed {
    return this.#weightFor(layer) - 2n * third(this.window.expectedWeight(layer.number));
  }

  #weightFor(layer: LayerState): Fixed {
    return this.window.layer(this.window.tallied).agreeingWeight - layer.agreeingWeight;
  }

  #agrees(ballot: BallotState): boolean {
    const { opinion, referenceHeight } = this.window.layer(ballot.layer - 1);
    return (
      isCountable(ballot) &&
      ballot.beaconMatches !== false &&
      ballot.votes.hash === opinion &&
      ballot.height >= referenceHeight
    );
  }
}
