/** The transactions submitted to this node. Gossip gives no receipt, so they go out again while they are pending. */
import type { TxId } from '../../protocol/ids.ts';
import { txIdOf } from '../../protocol/vm/index.ts';
import type { LiveNode } from '../live/live-node.ts';

const FIRST_WAIT_LAYERS = 2;
const MAX_WAIT_LAYERS = 32;

export class Outbox {
  /** No more than the pool holds. */
  private readonly sent = new Map<TxId, { readonly dueLayer: number; readonly waitLayers: number }>();

  constructor(private readonly live: LiveNode) {}

  async send(raw: Uint8Array): Promise<TxId> {
    await this.live.publishTransaction(raw);
    const id = txIdOf(raw);
    this.wait(id, FIRST_WAIT_LAYERS);
    return id;
  }

  async resend(layer: number): Promise<void> {
    const { pool, objects } = this.live.chain;
    for (const [id, { dueLayer, waitLayers }] of this.sent) {
      const tx = pool.standing(id) && objects.txs.get(id);
      if (!tx) this.sent.delete(id);
      if (!tx || layer < dueLayer) continue;
      this.wait(id, Math.min(MAX_WAIT_LAYERS, 2 * waitLayers));
      await this.live.repeatTransaction(tx.raw);
    }
  }

  private wait(id: TxId, waitLayers: number): void {
    this.sent.set(id, { dueLayer: this.live.chain.currentLayer + waitLayers, waitLayers });
  }
}
