/**
 * Judges layers from the oldest on, up to the first that stays open. Every tally asks again about every layer in the
 * window, since an old layer can lose its majority. But new votes move all old layers alike, so the one with the least
 * to spare stays the weakest, and while it holds the rest need no look.
 */
import type { Fixed } from '../fixed-point.ts';
import type { Judgement, LayerState, Window } from './window.ts';

export interface Judge {
  judge(layer: LayerState): Judgement;
  /** While this exceeds the local threshold, a layer that was judged keeps its verdicts. */
  surplus(layer: LayerState): Fixed;
}

export interface SweepResult {
  readonly verified: number;
  /** The oldest layer whose verdicts changed, or infinity. */
  readonly firstChanged: number;
}

/** Far above the rounding errors of a whole window, and far below one unit of weight. */
const ROUNDING_ALLOWANCE: Fixed = 1n << 36n;

export class Sweep {
  /** No layer up to this one needs judging while the weakest of them holds. */
  #settled: number;
  /** For each settled layer, the weakest one up to it. */
  readonly #weakest = new WeakMap<LayerState, number>();

  constructor(
    private readonly window: Window,
    private readonly mode: Judge,
  ) {
    this.#settled = window.evicted;
    window.watch((layer) => this.unsettle(layer));
  }

  /** Call when votes move this layer differently from the ones before it. */
  unsettle(layer: number): void {
    this.#settled = Math.min(this.#settled, layer - 1);
  }

  run(): SweepResult {
    const { window } = this;
    const needed = window.localThreshold + ROUNDING_ALLOWANCE;
    let firstChanged = Infinity;
    let number = this.#skipSettled(needed) + 1;
    for (; number < window.tallied; number++) {
      const layer = window.layer(number);
      const judgement = this.mode.judge(layer);
      if (judgement === 'open') break;
      if (judgement === 'changed') firstChanged = Math.min(firstChanged, number);
      else this.#trySettle(layer, needed);
    }
    return { verified: number - 1, firstChanged };
  }

  /** The newest layer that needs no judging. */
  #skipSettled(needed: Fixed): number {
    const { window } = this;
    this.#settled = Math.min(this.#settled, window.verified);
    while (this.#settled > window.evicted) {
      const weakest = this.#weakestSettled();
      if (weakest && this.mode.surplus(weakest) > needed) return this.#settled;
      this.#settled = weakest ? weakest.number - 1 : window.evicted;
    }
    return (this.#settled = window.evicted);
  }

  #weakestSettled(): LayerState | undefined {
    const { window } = this;
    const number =
      this.#settled > window.evicted ? this.#weakest.get(window.layer(this.#settled)) : undefined;
    return number !== undefined && number > window.evicted ? window.layer(number) : undefined;
  }

  #trySettle(layer: LayerState, needed: Fixed): void {
    const { number } = layer;
    if (number !== this.#settled + 1 || number > this.window.verified || this.window.isRecent(number)) return;
    const surplus = this.mode.surplus(layer);
    if (surplus <= needed) return;
    const rival = this.#weakestSettled();
    this.#weakest.set(layer, rival && this.mode.surplus(rival) < surplus ? rival.number : number);
    this.#settled = number;
  }
}
