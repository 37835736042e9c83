/** Shares the costly checks of gossip out among peers. A forgery costs little to make, and a PoST much to check. */
import { MeshlightError } from '../../protocol/errors.ts';
import { isSendersFault } from './blame.ts';

/** Enough for one peer to keep every thread busy. */
const CHECKS_AT_ONCE = 16;
const MAX_WAITING = 2048;

interface Lane {
  running: number;
  readonly waiting: { start(): void; cancel(error: MeshlightError): void }[];
}

export class CheckLanes {
  private readonly lanes = new Map<string | undefined, Lane>();

  /** Once a check fails by the peer's fault, those that wait behind it are never made. */
  async run<T>(from: string | undefined, check: () => Promise<T>): Promise<T> {
    const lane = this.lanes.get(from) ?? { running: 0, waiting: [] };
    this.lanes.set(from, lane);
    if (lane.waiting.length >= MAX_WAITING)
      throw new MeshlightError('gossip.busy', "too many of this peer's messages are waiting for a check");
    if (lane.running < CHECKS_AT_ONCE) lane.running++;
    else await new Promise<void>((start, cancel) => lane.waiting.push({ start, cancel }));
    try {
      return await check();
    } catch (error) {
      if (isSendersFault(error)) this.cancelWaiting(lane, 'its sender has just sent a forgery');
      throw error;
    } finally {
      const next = lane.waiting.shift();
      if (next) next.start();
      else if (--lane.running === 0) this.lanes.delete(from);
    }
  }

  stop(): void {
    for (const lane of this.lanes.values()) this.cancelWaiting(lane, 'the node has stopped');
  }

  private cancelWaiting({ waiting }: Lane, reason: string): void {
    const error = new MeshlightError('gossip.unchecked', `it was not checked, as ${reason}`);
    for (const { cancel } of waiting.splice(0)) cancel(error);
  }
}
