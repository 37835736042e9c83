import { type Problem, problemOf } from '../../platform/browser/index.ts';

/**
 * The answer to a question put to a worker, asked again whenever something that `ask` reads changes.
 * The old answer stays until the new one arrives, so that a live table does not flicker.
 * Create it while a component initialises.
 */
export class Answer<Value> {
  value = $state.raw<Value | null>(null);
  problem = $state.raw<Problem | null>(null);

  constructor(ask: () => Promise<Value>) {
    $effect(() => {
      let isWanted = true;
      const settle = (value: Value | null, problem: Problem | null): void => {
        if (isWanted) [this.value, this.problem] = [value, problem];
      };
      ask().then(
        (value) => settle(value, null),
        (error) => settle(null, problemOf(error)),
      );
      return () => (isWanted = false);
    });
  }
}
