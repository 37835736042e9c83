/** A smesher's proposal for one layer. The caller must never have two signed for the same layer. */
import { lastGenesisLayer } from '../../calendar.ts';
import type { Signer } from '../../crypto/signing.ts';
import { type AtxId, type BallotId, type Hash32, type TxId, ZERO_ID_20, ZERO_ID_32 } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import type { Opinion } from '../tortoise/index.ts';
import { ballotSignedBytes, type EpochData, type Proposal, proposalSignedBytes } from '../wire.ts';
import type { Eligibility } from './eligibility.ts';

export interface ProposalDraft {
  readonly layer: number;
  readonly atxId: AtxId;
  /** Epoch data for the smesher's first ballot of the epoch, and after that the id of that ballot. */
  readonly reference: EpochData | BallotId;
  readonly eligibilities: readonly Eligibility[];
  readonly opinion: Opinion;
  readonly txIds: readonly TxId[];
  readonly meshHash: Hash32;
}

export interface MeshStanding {
  readonly verifiedLayer: number;
  /** From our own hare or a certificate. A layer that merely timed out has none. */
  hasHareResult(layer: number): boolean;
  /** Undefined for a layer that has not been executed. */
  meshHash(layer: number): Hash32 | undefined;
}

export function buildProposal(signer: Signer, draft: ProposalDraft): Proposal {
  const { layer, atxId, reference, eligibilities, opinion, txIds, meshHash } = draft;
  const isFirst = typeof reference !== 'string';
  const inner = {
    layer,
    atxId,
    opinionHash: opinion.opinionHash,
    refBallot: isFirst ? ZERO_ID_20 : reference,
    epochData: isFirst ? reference : null,
  };
  const ballot = {
    ...inner,
    signature: signer.sign('ballot', ballotSignedBytes(inner)),
    smesher: signer.id,
    votes: opinion.votes,
    eligibilities,
    legacyActiveSet: [],
  };
  const unsigned = { ballot, txIds, meshHash };
  return { ...unsigned, signature: signer.sign('proposal', proposalSignedBytes(unsigned)) };
}

/**
 * The mesh hash to cite in a proposal. Proposers who agree on one let the block be filtered by their state, so it is
 * zeros unless every earlier layer is settled: by tortoise beyond hdist, and by hare within it.
 */
export function meshHashToPropose(params: NetworkParams, mesh: MeshStanding, layer: number): Hash32 {
  const mustBeVerified = Math.max(layer - params.tortoise.hdist - 1, lastGenesisLayer(params));
  if (mesh.verifiedLayer < mustBeVerified) return ZERO_ID_32;
  for (let recent = mustBeVerified + 1; recent < layer; recent++) {
    if (!mesh.hasHareResult(recent)) return ZERO_ID_32;
  }
  return mesh.meshHash(layer - 1) ?? ZERO_ID_32;
}
