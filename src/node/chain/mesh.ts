/** Keeps the executed state in step with what tortoise and hare have decided, reverting where they change their mind. */
import type { Activation } from '../../protocol/activation/activation.ts';
import { firstLayerOf, lastGenesisLayer } from '../../protocol/calendar.ts';
import {
  GENESIS_MESH_HASH,
  type LayerVerdict,
  meshHashAfter,
  planExecution,
  Tortoise,
} from '../../protocol/consensus/tortoise/index.ts';
import type { Block } from '../../protocol/consensus/wire.ts';
import type { Verifier } from '../../protocol/crypto/signing.ts';
import { invariant } from '../../protocol/errors.ts';
import type { AtxId, BlockId, Hash32, TxId } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { type LayerOutcome, type RawTx, type VerifiedTx, Vm } from '../../protocol/vm/index.ts';
import type { StoredBlock, StoreHandle } from '../objects/index.ts';

export interface ExecutedLayer {
  /** Null for an empty layer. */
  readonly block: StoredBlock | null;
  readonly meshHash: Hash32;
  readonly outcome: LayerOutcome;
}

export interface MeshListener {
  afterLayer(outcome: LayerOutcome): void;
  afterRevert(undone: readonly VerifiedTx[]): void;
}

export class Mesh {
  readonly tortoise: Tortoise;
  readonly vm: Vm;
  listener: MeshListener | null = null;
  private readonly genesis: number;
  private readonly executed: ExecutedLayer[] = [];
  private readonly hareResults = new Map<number, BlockId | null>();
  private newestHareLayer: number;
  private pruned: number;

  /** @param objects Must hold each block that tortoise is told we hold, with its transactions. */
  constructor(
    private readonly params: NetworkParams,
    verifier: Verifier,
    private readonly objects: StoreHandle,
    private readonly activation: (id: AtxId) => Activation | undefined,
  ) {
    this.tortoise = new Tortoise(params);
    this.vm = new Vm(params, verifier);
    this.genesis = this.newestHareLayer = this.pruned = lastGenesisLayer(params);
  }

  /** From the first layer after genesis, without a gap. */
  get layers(): readonly ExecutedLayer[] {
    return this.executed;
  }

  /** The last layer of genesis until one is executed. */
  get executedLayer(): number {
    return this.genesis + this.executed.length;
  }

  get verifiedLayer(): number {
    return this.tortoise.verifiedLayer;
  }

  /** No layer up to this one can be reverted, and older states are gone. */
  get prunedLayer(): number {
    return this.pruned;
  }

  /** Proposals for this layer and earlier ones come too late. */
  get decidedLayer(): number {
    return Math.max(this.newestHareLayer, this.executedLayer);
  }

  layer(number: number): ExecutedLayer | undefined {
    return this.executed[number - this.genesis - 1];
  }

  meshHash(layer: number): Hash32 | undefined {
    return layer === this.genesis ? GENESIS_MESH_HASH : this.layer(layer)?.meshHash;
  }

  firstBlockOf(epoch: number): Block | undefined {
    const end = Math.min(firstLayerOf(this.params, epoch + 1) - 1, this.executedLayer);
    for (let number = firstLayerOf(this.params, epoch); number <= end; number++) {
      const stored = this.layer(number)?.block;
      if (stored) return stored.block;
    }
    return undefined;
  }

  hasHareResult(layer: number): boolean {
    return this.hareResults.has(layer);
  }

  /** From our own hare or from a certificate. Null is an empty layer. */
  setHareResult(layer: number, blockId: BlockId | null): void {
    this.hareResults.set(layer, blockId);
    this.newestHareLayer = Math.max(this.newestHareLayer, layer);
    this.tortoise.setHareResult(layer, blockId);
  }

  /** Counts the votes up to the layer and executes what is decided. Returns the blocks that it lacks to go on. */
  advance(layer: number): readonly BlockId[] {
    this.tortoise.tally(layer);
    const updates = this.tortoise.updates();
    // Go waits for ballots to confirm an empty layer. Hare's word is as good for it as for a block.
    const trustingHare = updates.map((verdict) =>
      this.hareResults.get(verdict.layer) === null ? { ...verdict, verified: true } : verdict,
    );
    const { layers, missingBlocks } = planExecution(trustingHare);
    for (const verdict of updates.slice(0, layers.length)) {
      if (verdict.layer > this.executedLayer + 1) break;
      if (verdict.layer > this.genesis) this.follow(verdict);
      this.tortoise.markApplied(verdict);
    }
    return missingBlocks;
  }

  /** Frees what only a revert could need, for the layers that have left tortoise's window. */
  prune(): void {
    while (this.pruned < this.executedLayer && !this.tortoise.verdict(this.pruned + 1))
      this.hareResults.delete(++this.pruned);
    this.vm.prune(this.pruned);
  }

  transactions(ids: readonly TxId[]): RawTx[] {
    return ids.map((id) => {
      const tx = this.objects.txs.get(id);
      invariant(tx, `transaction ${id} is held`);
      return tx;
    });
  }

  private follow(verdict: LayerVerdict): void {
    const { layer } = verdict;
    const previousHash = this.meshHash(layer - 1);
    invariant(previousHash, 'layers are executed in order');
    const meshHash = meshHashAfter(previousHash, verdict);
    if (this.layer(layer)?.meshHash === meshHash) return;
    if (layer <= this.executedLayer) this.revertTo(layer - 1);

    const block = verdict.block ? this.objects.blocks.get(verdict.block.id) : null;
    invariant(block !== undefined, 'only a held block is executed');
    const outcome = block ? this.execute(block.block) : this.vm.apply(layer, [], []);
    this.executed.push({ block, meshHash, outcome });
    this.listener?.afterLayer(outcome);
  }

  private execute({ layer, txIds, rewards }: Block): LayerOutcome {
    const shares = rewards.map(({ atxId, weight }) => {
      const atx = this.activation(atxId);
      invariant(atx, `the rewarded ATX ${atxId} is known`);
      return { smesher: atx.smesher, coinbase: atx.coinbase, weight };
    });
    return this.vm.applyBlock(layer, this.transactions(txIds), shares);
  }

  private revertTo(layer: number): void {
    this.executed.length = layer - this.genesis;
    const undone = this.vm.revert(layer);
    this.listener?.afterRevert(undone);
  }
}
