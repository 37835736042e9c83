/**
 * Makes the block from the proposals that hare agreed on, as go-spacemesh's blocks/generator.go does.
 * Blocks are never gossiped: each node builds the same bytes. It trusts that the proposals have been validated.
 */
import { greatestCommonDivisor } from '../../arithmetic.ts';
import { fromHex, wrapU64 } from '../../codec/bytes.ts';
import { hashOfIds } from '../../crypto/hash.ts';
import { demand, MeshlightError, MissingError } from '../../errors.ts';
import { compareIds, type Hash32, type TxId, ZERO_ID_32 } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import { type Block, type Proposal, proposalIdOf } from '../wire.ts';
import { groundsOf, type ProposerView } from './proposer.ts';
import { type Candidate, cutAtGasLimit, orderTransactions, type TxTerms } from './transactions.ts';

/** The builder's own state, as of the layer before the block's. */
export interface BuilderState {
  /** Undefined if that layer has not been applied. */
  readonly meshHash: Hash32 | undefined;
  txHeader(id: TxId): TxTerms | undefined;
  isApplied(id: TxId): boolean;
  /** The transactions that would be effective if run in this order. It changes nothing. */
  dryRun(txIds: readonly TxId[]): readonly TxId[];
}

/**
 * Takes the proposals in the order of hare's output, and gives null if there are none: the layer is empty.
 * Throws `block.mesh-hash` if the proposers agree on a history other than ours; the block must then be fetched.
 */
export function buildBlock(
  params: NetworkParams,
  view: ProposerView,
  proposals: readonly Proposal[],
  state: BuilderState,
): Block | null {
  if (proposals.length === 0) return null;
  return {
    layer: proposals[0].ballot.layer,
    ...rewardsAndHeight(view, proposals),
    txIds: chooseTransactions(params, proposals, state),
  };
}

function rewardsAndHeight(
  view: ProposerView,
  proposals: readonly Proposal[],
): Pick<Block, 'tickHeight' | 'rewards'> {
  let tickHeight = 0n;
  const rewards = proposals.map(({ ballot }) => {
    const { activation, epochData } = groundsOf(view, ballot);
    if (activation.baseHeight > tickHeight) tickHeight = activation.baseHeight;
    const num = activation.weight * BigInt(ballot.eligibilities.length);
    const denom = BigInt(epochData.slots);
    const common = greatestCommonDivisor(num, denom);
    return { atxId: ballot.atxId, weight: { num: wrapU64(num / common), denom: denom / common } };
  });
  demand(
    new Set(rewards.map((reward) => reward.atxId)).size === rewards.length,
    'block.duplicate-proposer',
    'two of the agreed proposals use one ATX',
  );
  return { tickHeight, rewards: rewards.sort((a, b) => compareIds(a.atxId, b.atxId)) };
}

function chooseTransactions(
  params: NetworkParams,
  proposals: readonly Proposal[],
  state: BuilderState,
): readonly TxId[] {
  const candidates = Array.from(new Set(proposals.flatMap((proposal) => proposal.txIds)), (id): Candidate => {
    const header = state.txHeader(id);
    if (!header) throw new MissingError('tx', id, 'the proposed transaction');
    return { ...header, id, isApplied: state.isApplied(id) };
  });
  const seed = fromHex(hashOfIds(proposals.map(proposalIdOf).sort()));
  const ordered = orderTransactions(candidates, seed);

  const shared = prevailingMeshHashes(params, proposals);
  if (shared.length === 0) return cutAtGasLimit(ordered, params.blockGasLimit).map((tx) => tx.id);
  if (state.meshHash === undefined || !shared.includes(state.meshHash)) {
    throw new MeshlightError(
      'block.mesh-hash',
      `the proposers build on the mesh hash ${shared[0]}, and we do not`,
    );
  }
  // With one history everyone has one state, so all can leave out the transactions that would not run.
  return state.dryRun(ordered.map((tx) => tx.id));
}

/** At most one, unless the network asks for no more than half of the slots. */
function prevailingMeshHashes(params: NetworkParams, proposals: readonly Proposal[]): Hash32[] {
  const slotsByHash = new Map<Hash32, number>();
  let allSlots = 0;
  for (const { meshHash, ballot } of proposals) {
    slotsByHash.set(meshHash, (slotsByHash.get(meshHash) ?? 0) + ballot.eligibilities.length);
    allSlots += ballot.eligibilities.length;
  }
  return [...slotsByHash]
    .filter(
      ([meshHash, slots]) =>
        meshHash !== ZERO_ID_32 && 100 * slots >= params.optimisticFilterPercent * allSlots,
    )
    .map(([meshHash]) => meshHash);
}
