/**
 * The transactions submitted to this node. Gossip gives no receipt, so they go out again while they are pending,
 * also after a restart. Only their ids are stored: the chain's log has the rest.
 */
import type { TxId } from '../../protocol/ids.ts';
import { txIdOf } from '../../protocol/vm/index.ts';
import type { LiveNode } from '../live/live-node.ts';
import type { Store } from '../ports.ts';
import { decodeStored, encodeStored } from '../stored-json.ts';

const VERSION = 1;
const FIRST_WAIT_LAYERS = 2;
const MAX_WAIT_LAYERS = 32;

export class Outbox {
  /** No more than the pool holds. */
  private readonly sent = new Map<TxId, { readonly dueLayer: number; readonly waitLayers: number }>();

  constructor(
    private readonly live: LiveNode,
    private readonly store: Store,
    private readonly prefix: string,
  ) {}

  async load(): Promise<void> {
    for (const [, stored] of await this.store.scan(this.prefix)) {
      const id = decodeStored<TxId>(VERSION, stored, 'a submitted transaction');
      this.sent.set(id, { dueLayer: 0, waitLayers: 1 });
    }
  }

  /** It is stored once this resolves. */
  async send(raw: Uint8Array): Promise<TxId> {
    await this.live.publishTransaction(raw);
    const id = txIdOf(raw);
    this.wait(id, FIRST_WAIT_LAYERS);
    await this.store.write([[this.prefix + id, encodeStored(VERSION, id)]]);
    return id;
  }

  async resend(layer: number): Promise<void> {
    const { pool, objects } = this.live.chain;
    const gone = [...this.sent.keys()].filter((id) => !pool.standing(id));
    for (const id of gone) this.sent.delete(id);
    if (gone.length > 0) await this.store.write(gone.map((id) => [this.prefix + id, null]));
    for (const [id, { dueLayer, waitLayers }] of this.sent) {
      const tx = pool.standing(id) && objects.txs.get(id);
      if (!tx || layer < dueLayer) continue;
      this.wait(id, Math.min(MAX_WAIT_LAYERS, 2 * waitLayers));
      await this.live.repeatTransaction(tx.raw);
    }
  }

  private wait(id: TxId, waitLayers: number): void {
    this.sent.set(id, { dueLayer: this.live.chain.currentLayer + waitLayers, waitLayers });
  }
}
