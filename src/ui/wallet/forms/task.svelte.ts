import { type Problem, problemOf } from '../../../platform/browser/index.ts';

/** What the visitor asked for, while it runs and if it is refused. One runs at a time. */
export class Task {
  isBusy = $state(false);
  problem = $state.raw<Problem | null>(null);

  async run(job: () => unknown): Promise<void> {
    if (this.isBusy) return;
    [this.isBusy, this.problem] = [true, null];
    try {
      await job();
    } catch (error) {
      this.problem = problemOf(error);
    } finally {
      this.isBusy = false;
    }
  }
}
