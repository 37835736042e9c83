/** Which of a layer's proposals a node speaks for in the preround. */
import { epochOf } from '../../calendar.ts';
import type { ChainView } from '../../chain-view.ts';
import type { AtxId, NodeId, ProposalId } from '../../ids.ts';
import type { NetworkParams } from '../../params.ts';
import { groundsOf, type ProposerView } from '../blocks/proposer.ts';
import { MAX_LAYER_PROPOSALS, type Proposal, proposalIdOf } from '../wire.ts';

export type PreroundView = ProposerView & Pick<ChainView, 'activationActingIn' | 'beacon' | 'isMalicious'>;

/**
 * Leaves out malicious proposers, other beacons, and ATXs that start at or above the height of one of our own:
 * those would lift the block so high that our ballots could not vote on it.
 */
export function preroundProposals(
  params: NetworkParams,
  view: PreroundView,
  voters: readonly NodeId[],
  proposals: readonly Proposal[],
): ProposalId[] {
  if (proposals.length === 0) return [];
  const epoch = epochOf(params, proposals[0].ballot.layer);
  const ownHeights = voters.flatMap((voter) => view.activationActingIn(epoch, voter)?.height ?? []);
  if (ownHeights.length === 0) return [];
  const ceiling = ownHeights.reduce((lowest, height) => (height < lowest ? height : lowest));

  const perAtx = new Map<AtxId, number>();
  for (const { ballot } of proposals) perAtx.set(ballot.atxId, (perAtx.get(ballot.atxId) ?? 0) + 1);
  const acceptable = proposals.filter(({ ballot }) => {
    if (view.isMalicious(ballot.smesher) || perAtx.get(ballot.atxId) !== 1) return false;
    const { activation, epochData } = groundsOf(view, ballot);
    return activation.baseHeight < ceiling && epochData.beacon === view.beacon(epoch);
  });
  return acceptable.map(proposalIdOf).sort().slice(0, MAX_LAYER_PROPOSALS);
}
