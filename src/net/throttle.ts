/** Bounds on rate, concurrency and memory. They run on the monotonic clock. */
import { MeshlightError } from '../protocol/errors.ts';
import type { Limits } from './limits.ts';

export class TokenBucket {
  private tokens: number;
  private filledAtMs = performance.now();

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {
    this.tokens = burst;
  }

  /** How long until a token is there. */
  waitMs(): number {
    const nowMs = performance.now();
    this.tokens = Math.min(this.burst, this.tokens + ((nowMs - this.filledAtMs) * this.perSecond) / 1000);
    this.filledAtMs = nowMs;
    return Math.max(0, ((1 - this.tokens) * 1000) / this.perSecond);
  }

  take(): boolean {
    if (this.waitMs() > 0) return false;
    this.tokens--;
    return true;
  }
}

export interface Pace {
  readonly perSecond: number;
  /** Jobs that run at once. */
  readonly concurrent: number;
  /** Jobs that may wait. */
  readonly queue: number;
}

/** Starts jobs in order and at a pace, with up to a second's worth in a burst. */
export class Lane {
  private readonly bucket: TokenBucket;
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private isReleased = false;

  constructor(private readonly pace: Pace) {
    this.bucket = new TokenBucket(pace.perSecond, pace.perSecond);
  }

  /** Whether a job would start at once. */
  get isFree(): boolean {
    return this.waiting.length === 0 && this.running < this.pace.concurrent && this.bucket.waitMs() === 0;
  }

  async run<T>(job: () => Promise<T>): Promise<T> {
    if (!this.isFree && this.waiting.length >= this.pace.queue)
      throw new MeshlightError('net.busy', 'too many requests are waiting');
    await new Promise<void>((start) => {
      this.waiting.push(start);
      this.advance();
    });
    try {
      return await job();
    } finally {
      this.running--;
      this.advance();
    }
  }

  /** Stops holding jobs back. Once their peer is gone, that lets them all fail at once. */
  release(): void {
    this.isReleased = true;
    this.advance();
  }

  private advance(): void {
    clearTimeout(this.timer);
    while (this.waiting.length > 0 && (this.isReleased || this.running < this.pace.concurrent)) {
      if (!this.isReleased && !this.bucket.take()) {
        this.timer = setTimeout(() => this.advance(), this.bucket.waitMs());
        return;
      }
      this.running++;
      this.waiting.shift()?.();
    }
  }
}

/** Counts the bytes held in memory on behalf of peers. */
export class ByteBudget {
  private readonly held = new Map<string, number>();
  private total = 0;

  constructor(private readonly limits: Pick<Limits, 'heldBytes' | 'heldBytesPerPeer'>) {}

  take(peer: string, bytes: number): boolean {
    const held = (this.held.get(peer) ?? 0) + bytes;
    if (held > this.limits.heldBytesPerPeer || this.total + bytes > this.limits.heldBytes) return false;
    this.held.set(peer, held);
    this.total += bytes;
    return true;
  }

  giveBack(peer: string, bytes: number): void {
    const held = (this.held.get(peer) ?? 0) - bytes;
    if (held > 0) this.held.set(peer, held);
    else this.held.delete(peer);
    this.total -= bytes;
  }
}

/** Doubles with each failure up to a ceiling. Up to a quarter is taken off, so that peers do not return in step. */
export function backoffMs(failures: number, firstMs: number, ceilingMs: number): number {
  return Math.min(ceilingMs, firstMs * 2 ** (failures - 1)) * (1 - Math.random() / 4);
}
