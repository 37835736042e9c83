import { type Problem, problemOf } from '../../platform/browser/index.ts';

/** What a card's buttons have set going: one job at a time, and why the last one failed. */
export class Attempt {
  isBusy = $state(false);
  problem = $state.raw<Problem | null>(null);

  async run(job: () => Promise<unknown>): Promise<void> {
    if (this.isBusy) return;
    [this.isBusy, this.problem] = [true, null];
    await job().catch((error) => (this.problem = problemOf(error)));
    this.isBusy = false;
  }
}
