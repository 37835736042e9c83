/** Turns hare's output into the layer's block, and has it certified and executed. */
import { buildBlock, type BuilderState } from '../../protocol/consensus/blocks/build.ts';
import type { Proposal } from '../../protocol/consensus/wire.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import { type BlockId, type ProposalId, ZERO_ID_20 } from '../../protocol/ids.ts';
import type { LiveChain } from './live-chain.ts';

interface Output {
  readonly ids: readonly ProposalId[];
  readonly proposals: readonly Proposal[];
}

export class BlockMaker {
  private readonly waiting = new Map<number, Output>();

  /** @param onBlock The zero id stands for an empty layer. */
  constructor(
    private readonly chain: LiveChain,
    private readonly onBlock: (layer: number, id: BlockId) => Promise<void>,
  ) {}

  async add(layer: number, output: Output): Promise<void> {
    this.waiting.set(layer, output);
    await this.buildWaiting();
  }

  /** A block that is filtered by state must wait until the layer before it has been executed. */
  async buildWaiting(): Promise<void> {
    for (const [layer, output] of [...this.waiting].sort(([a], [b]) => a - b)) {
      if (!this.waiting.delete(layer)) continue;
      let blockId: BlockId;
      try {
        const block = buildBlock(
          this.chain.params,
          this.chain.index,
          output.proposals,
          this.stateBefore(layer),
        );
        blockId = block ? this.chain.acceptBlock(block, output.ids) : ZERO_ID_20;
      } catch (error) {
        const { executedLayer } = this.chain.mesh;
        const isInTurn = executedLayer === layer - 1;
        if (isInTurn || !(error instanceof MeshlightError && error.code === 'block.mesh-hash')) throw error;
        // Otherwise a certificate has decided the layer sooner than our hare, and there is nothing left to build.
        if (executedLayer < layer) this.waiting.set(layer, output);
        continue;
      }
      await this.onBlock(layer, blockId);
    }
  }

  forgetBefore(layer: number): void {
    for (const old of this.waiting.keys()) if (old < layer) this.waiting.delete(old);
  }

  private stateBefore(layer: number): BuilderState {
    const { mesh, objects } = this.chain;
    return {
      meshHash: mesh.executedLayer === layer - 1 ? mesh.meshHash(layer - 1) : undefined,
      txHeader: (id) => {
        const tx = objects.txs.get(id);
        return tx && mesh.vm.parse(tx.raw);
      },
      isApplied: (id) => (mesh.vm.layerOf(id) ?? Infinity) < layer,
      dryRun: (ids) => mesh.vm.dryRun(layer, mesh.transactions(ids)),
    };
  }
}
