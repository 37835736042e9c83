/** The costly checks that run on other threads while reading goes on. Refusals come out in the order of the lines. */
import { type Place, refusalAt } from './refusal.ts';

/** Enough to keep every thread busy, and few enough that a refusal never waits long for the lines before it. */
const MAX_UNDER_WAY = 32;

export class ProofQueue {
  started = 0;
  finished = 0;
  private readonly underWay: Promise<{ readonly refusal: unknown } | null>[] = [];
  private hasFailed = false;

  add(place: Place, check: Promise<void>): void {
    this.started++;
    this.underWay.push(
      check.then(
        () => {
          this.finished++;
          return null;
        },
        (error: unknown) => {
          this.hasFailed = true;
          return { refusal: refusalAt(place, error) };
        },
      ),
    );
  }

  /** Waits while too many are under way. Throws the earliest refusal, if there is any yet. */
  async keepUp(): Promise<void> {
    if (this.hasFailed) await this.drain();
    while (this.underWay.length > MAX_UNDER_WAY) await this.settleOldest();
  }

  /** Waits for all, and throws the earliest refusal. */
  async drain(afterEach?: () => Promise<void>): Promise<void> {
    while (this.underWay.length > 0) {
      await this.settleOldest();
      await afterEach?.();
    }
  }

  private async settleOldest(): Promise<void> {
    const failure = await this.underWay.shift();
    if (!failure) return;
    this.underWay.length = 0;
    throw failure.refusal;
  }
}
