/** Fetches what an object depends on, validates that in turn, and then judges the object again. */
import { decode } from '../../protocol/codec/scale.ts';
import { ballotCodec, blockCodec } from '../../protocol/consensus/wire.ts';
import { demand, MeshlightError, MissingError, type ObjectKind } from '../../protocol/errors.ts';
import type { TxId } from '../../protocol/ids.ts';
import type { RawTx } from '../../protocol/vm/index.ts';
import type { Fetcher } from '../ports.ts';
import type { LiveChain } from './live-chain.ts';

/** One message may lead this far back. A node that is further behind has to sync. */
const MAX_DEPTH = 64;

export class Dependencies {
  constructor(
    private readonly chain: LiveChain,
    private readonly fetcher: Fetcher,
  ) {}

  /** Each attempt that fails for want of an object is followed by that object's arrival, or by an error. */
  async resolving<T>(attempt: () => T | Promise<T>, depth = 0): Promise<T> {
    for (;;) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof MissingError) || error.kind === 'beacon') throw error;
        if (depth >= MAX_DEPTH) {
          throw new MeshlightError(
            'fetch.depth',
            `it rests on more than ${MAX_DEPTH} unknown objects in a row`,
          );
        }
        if (!(await this.obtain(error.kind, error.id, depth + 1))) throw error;
      }
    }
  }

  /** False if no peer has it. */
  async obtain(kind: ObjectKind, id: string, depth = 0): Promise<boolean> {
    if (kind === 'tx' || kind === 'proposal' || kind === 'certificate' || kind === 'malfeasance')
      return false;
    const bytes = (await this.fetcher.fetch(kind, [id])).get(id);
    if (!bytes) return false;
    await this.resolving(() => this.accept(kind, bytes), depth);
    demand(this.chain.wireBytes(kind, id), 'fetch.wrong-object', `a peer sent another ${kind} for ${id}`);
    return true;
  }

  /** Those of the transactions that the store lacks and a peer has. Only their ids are checked. */
  async transactions(ids: readonly TxId[]): Promise<RawTx[]> {
    const absent = ids.filter((id) => !this.chain.objects.txs.has(id));
    if (absent.length === 0) return [];
    return Array.from(await this.fetcher.fetch('tx', absent), ([id, raw]) => {
      const tx = this.chain.readTransaction(raw);
      demand(tx.id === id, 'fetch.wrong-object', `a peer sent another transaction for ${id}`);
      return tx;
    });
  }

  private accept(kind: 'poet' | 'atx' | 'activeset' | 'ballot' | 'block', bytes: Uint8Array): unknown {
    switch (kind) {
      case 'poet':
        return this.chain.acceptPoet(bytes);
      case 'atx':
        return this.chain.acceptAtx(bytes);
      case 'activeset':
        return this.chain.acceptActiveSet(bytes);
      case 'ballot':
        return this.chain.acceptBallot(decode(ballotCodec, bytes));
      case 'block':
        return this.acceptBlock(bytes);
    }
  }

  private async acceptBlock(bytes: Uint8Array): Promise<void> {
    const block = decode(blockCodec, bytes);
    const handle = this.chain.objects.cloneWithoutRefs();
    try {
      handle.txs.claim(block.txIds);
      handle.txs.store(await this.transactions(block.txIds));
      this.chain.acceptBlock(block);
    } finally {
      handle.dispose();
    }
  }
}
