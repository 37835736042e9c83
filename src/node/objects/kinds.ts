/** What the shared store holds, and how each kind is indexed. Ids are trusted to match their objects. */
import type { Block, Proposal } from '../../protocol/consensus/wire.ts';
import type { Address, BlockId, Hash32, ProposalId } from '../../protocol/ids.ts';
import { claimedPrincipal, type RawTx } from '../../protocol/vm/index.ts';
import { Shelf } from './shelf.ts';

export interface StoredProposal {
  readonly id: ProposalId;
  readonly proposal: Proposal;
}

export interface StoredBlock {
  readonly id: BlockId;
  readonly block: Block;
  /** The proposals that it was built from. The wire form omits them, so only a builder knows. */
  readonly proposalIds?: readonly ProposalId[];
}

export interface StoredBlob {
  readonly id: Hash32;
  readonly bytes: Uint8Array;
  readonly creator?: Address;
}

export type ProposalIndex = 'creator' | 'layer' | 'tx';
/** No one signs a block, so its creators are the ATXs that it rewards. */
export type BlockIndex = ProposalIndex | 'proposal';

export interface Shelves {
  readonly txs: Shelf<RawTx, 'creator'>;
  readonly proposals: Shelf<StoredProposal, ProposalIndex>;
  readonly blocks: Shelf<StoredBlock, BlockIndex>;
  readonly blobs: Shelf<StoredBlob, 'creator'>;
}

const ifAny = (key: string | null | undefined): string[] => (key ? [key] : []);

export function createShelves(): Shelves {
  return {
    txs: new Shelf({ creator: ({ raw }) => ifAny(claimedPrincipal(raw)) }),
    proposals: new Shelf({
      creator: ({ proposal }) => [proposal.ballot.smesher],
      layer: ({ proposal }) => [proposal.ballot.layer],
      tx: ({ proposal }) => proposal.txIds,
    }),
    blocks: new Shelf({
      creator: ({ block }) => block.rewards.map(({ atxId }) => atxId),
      layer: ({ block }) => [block.layer],
      tx: ({ block }) => block.txIds,
      proposal: ({ proposalIds }) => proposalIds ?? [],
    }),
    blobs: new Shelf({ creator: ({ creator }) => ifAny(creator) }),
  };
}
