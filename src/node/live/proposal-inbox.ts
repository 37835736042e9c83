/** The proposals of the layers that hare may still decide. Each layer's handle keeps their transactions alive too. */
import { decode, encode } from '../../protocol/codec/scale.ts';
import { checkProposal } from '../../protocol/consensus/ballots/index.ts';
import { type Proposal, proposalCodec, proposalIdOf } from '../../protocol/consensus/wire.ts';
import { InvalidError, MeshlightError, MissingError } from '../../protocol/errors.ts';
import type { ProposalId } from '../../protocol/ids.ts';
import type { RawTx } from '../../protocol/vm/index.ts';
import type { StoreHandle } from '../objects/index.ts';
import type { Dependencies, ObjectSource } from './dependencies.ts';
import type { LiveChain } from './live-chain.ts';

export class ProposalInbox {
  private readonly handles = new Map<number, StoreHandle>();

  constructor(
    private readonly chain: LiveChain,
    private readonly dependencies: Dependencies,
    private readonly source: ObjectSource,
  ) {}

  /** Says whether it was new. */
  async accept(
    bytes: Uint8Array,
    from?: string,
    processedLayer = this.chain.mesh.decidedLayer,
  ): Promise<boolean> {
    const { chain, dependencies } = this;
    const proposal = decode(proposalCodec, bytes);
    if (chain.objects.proposals.has(proposalIdOf(proposal))) return false;
    const { id, ballot } = await dependencies.resolving(
      () =>
        checkProposal(chain.params, chain.verifier, chain.index, proposal, {
          currentLayer: chain.currentLayer,
          processedLayer,
          // They are fetched together below, once the proposer has shown its right to make us do so.
          hasTransaction: () => true,
        }),
      from,
    );
    chain.acceptBallot(proposal.ballot, ballot);
    const handle = await this.holdTransactions(proposal, from);
    // A copy may have overtaken this one while it waited.
    const isNew = !chain.objects.proposals.has(id);
    handle.proposals.store([{ id, proposal }]);
    this.handleOf(ballot.layer).extend(handle);
    chain.pool.markPacked(ballot.layer, proposal.txIds);
    return isNew;
  }

  ofLayer(layer: number): Proposal[] {
    const { proposals } = this.chain.objects;
    return [...proposals.idsBy('layer', layer)].flatMap((id) => proposals.get(id)?.proposal ?? []);
  }

  wireBytes(id: ProposalId): Uint8Array | undefined {
    const stored = this.chain.objects.proposals.get(id);
    return stored && encode(proposalCodec, stored.proposal);
  }

  /** The proposals that hare agreed on, fetching any that never reached us. */
  async gather(layer: number, ids: readonly ProposalId[]): Promise<Proposal[]> {
    const { proposals } = this.chain.objects;
    const absent = ids.filter((id) => !proposals.has(id));
    if (absent.length > 0) {
      const found = await this.source.fetch('proposal', absent);
      const take = (bytes: Uint8Array): Promise<boolean> =>
        this.accept(bytes, undefined, layer - 1).catch((error: unknown) => {
          if (error instanceof MeshlightError) this.source.refuse?.(bytes, error);
          throw error;
        });
      await Promise.all(Array.from(found.values(), take));
    }
    return ids.map((id) => {
      const proposal = proposals.get(id)?.proposal;
      if (proposal?.ballot.layer !== layer) throw new MissingError('proposal', id, 'the agreed proposal');
      return proposal;
    });
  }

  forgetBefore(layer: number): void {
    for (const [old, handle] of this.handles) {
      if (old >= layer) continue;
      handle.dispose();
      this.handles.delete(old);
    }
  }

  private async holdTransactions({ txIds }: Proposal, from?: string): Promise<StoreHandle> {
    const { chain } = this;
    const handle = chain.objects.cloneWithoutRefs();
    try {
      handle.txs.claim(txIds);
      for (const tx of await this.dependencies.transactions(txIds, from)) {
        chain.mesh.vm.verifySignature(tx);
        handle.txs.store([tx]);
        this.offerToPool(tx);
      }
      const held = handle.txs.claim(txIds);
      const absent = txIds.find((id) => !held.has(id));
      if (absent !== undefined) throw new MissingError('tx', absent, 'the proposed transaction');
      return handle;
    } catch (error) {
      handle.dispose();
      // A peer does not judge a transaction that it holds already, and a block may have given it any bytes.
      throw error instanceof InvalidError ? new MeshlightError(error.code, error.message) : error;
    }
  }

  /** A proposal stands even if our own pool has no room for one of its transactions. */
  private offerToPool(tx: RawTx): void {
    try {
      this.chain.acceptPendingTx(tx);
    } catch (error) {
      if (!(error instanceof MeshlightError && error.code.startsWith('mempool.'))) throw error;
    }
  }

  private handleOf(layer: number): StoreHandle {
    const handle = this.handles.get(layer) ?? this.chain.objects.cloneWithoutRefs();
    this.handles.set(layer, handle);
    return handle;
  }
}
