import { TokenBucket } from '../../../../net/throttle.ts';
import { BoundedCache } from '../../../../protocol/state/bounded-cache.ts';

const MAX_KEYS = 20_000;

/** An allowance for each key. The keys that have been quiet longest are forgotten first. */
export class RateLimit {
  private readonly buckets = new BoundedCache<string, TokenBucket>(MAX_KEYS);

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {}

  /** Zero if the key may go ahead. */
  waitSeconds(key: string): number {
    return (this.buckets.get(key)?.waitMs() ?? 0) / 1000;
  }

  take(key: string): boolean {
    const bucket = this.buckets.get(key) ?? new TokenBucket(this.perSecond, this.burst);
    this.buckets.set(key, bucket);
    return bucket.take();
  }
}
