/**
 * The rules for ballots and proposals, after go-spacemesh's proposals package. It trusts the view. Whether the votes
 * give the signed opinion hash is left to tortoise, which holds the base ballot's votes.
 */
import type { Activation } from '../../activation/activation.ts';
import { epochOf, lastGenesisLayer } from '../../calendar.ts';
import type { ChainView } from '../../chain-view.ts';
import type { Verifier } from '../../crypto/signing.ts';
import { demand, MissingError } from '../../errors.ts';
import { type BallotId, type ProposalId, type TxId, ZERO_ID_20, ZERO_ID_32 } from '../../ids.ts';
import type { Fraction, NetworkParams } from '../../params.ts';
import type { VotingBallot } from '../tortoise/index.ts';
import {
  type Ballot,
  ballotIdOf,
  ballotSignedBytes,
  type EpochData,
  type Proposal,
  proposalIdOf,
  proposalSignedBytes,
} from '../wire.ts';
import { checkEligibility } from './eligibility.ts';
import { checkSlotsLive, slotsInHindsight, type SlotView } from './slot-count.ts';
import { checkVoteLists } from './vote-lists.ts';

export type BallotView = SlotView & Pick<ChainView, 'ballot'>;

export interface CheckedBallot extends VotingBallot {
  /** What all its proofs weigh together. Not in lowest terms. */
  readonly weight: Fraction;
  /** The smesher's slots in the epoch, as it claims them. */
  readonly slots: number;
}

export interface CheckedProposal {
  readonly id: ProposalId;
  readonly ballot: CheckedBallot;
}

export interface ProposalContext {
  readonly currentLayer: number;
  /** The newest layer whose hare result the mesh has taken. */
  readonly processedLayer: number;
  hasTransaction(id: TxId): boolean;
}

const NO_BEACON = '00000000';

/**
 * With a current layer, the verdict is Go's. With null the ballot is judged in hindsight, by every rule that an honest
 * smesher's ballots keep. Throws `InvalidError`, or `MissingError` for something to fetch first.
 */
export function checkBallot(
  params: NetworkParams,
  verifier: Verifier,
  view: BallotView,
  ballot: Ballot,
  { currentLayer }: { readonly currentLayer: number | null },
): CheckedBallot {
  const inHindsight = currentLayer === null;
  checkForm(params, ballot, inHindsight);
  checkVoteLists(params.tortoise, ballot, inHindsight);
  demand(
    verifier.verify('ballot', ballot.smesher, ballotSignedBytes(ballot), ballot.signature),
    'ballot.signature',
    "the ballot's signature does not verify",
  );
  const atx = atxOf(params, view, ballot);
  if (ballot.votes.base !== ZERO_ID_20) requireBallot(view, ballot.votes.base, 'the base ballot');
  const claim = ballot.epochData ?? inheritedEpochData(params, view, ballot, inHindsight);
  if (ballot.epochData && !inHindsight) checkSlotsLive(params, view, atx, claim, currentLayer);
  const parts = BigInt(inHindsight ? slotsInHindsight(params, view, atx, claim) : claim.slots);
  checkEligibility(params, verifier, ballot, {
    ...claim,
    epoch: atx.publishEpoch + 1,
    vrfNonce: atx.vrfNonce,
  });

  const { layer, smesher, atxId, votes, opinionHash } = ballot;
  const proofCount = ballot.eligibilities.length;
  return {
    id: ballotIdOf(ballot),
    layer,
    smesher,
    atxId,
    height: atx.height,
    beacon: claim.beacon,
    slots: claim.slots,
    slotWeight: { num: atx.weight, denom: parts },
    proofCount,
    weight: { num: atx.weight * BigInt(proofCount), denom: parts },
    votes,
    opinionHash,
    inHindsight,
  };
}

/** `proposal.late` and `proposal.early` depend on our clock, so they are no fault of the peer that sent it. */
export function checkProposal(
  params: NetworkParams,
  verifier: Verifier,
  view: BallotView,
  proposal: Proposal,
  context: ProposalContext,
): CheckedProposal {
  const { ballot, txIds } = proposal;
  demand(ballot.layer > context.processedLayer, 'proposal.late', `layer ${ballot.layer} is already decided`);
  demand(ballot.layer <= context.currentLayer, 'proposal.early', `layer ${ballot.layer} has not begun`);
  demand(
    new Set(txIds).size === txIds.length,
    'proposal.repeated-tx',
    'the proposal lists a transaction twice',
  );
  demand(
    verifier.verify('proposal', ballot.smesher, proposalSignedBytes(proposal), proposal.signature),
    'proposal.signature',
    "the proposal's signature does not verify",
  );
  const checked = checkBallot(params, verifier, view, ballot, context);
  demand(
    ballot.epochData ?? view.ballot(ballot.refBallot)?.epochData,
    'proposal.reference',
    "the proposal's reference ballot has no epoch data of its own",
  );
  const absent = txIds.find((id) => !context.hasTransaction(id));
  if (absent !== undefined) throw new MissingError('tx', absent, 'the proposed transaction');
  return { id: proposalIdOf(proposal), ballot: checked };
}

function checkForm(params: NetworkParams, ballot: Ballot, inHindsight: boolean): void {
  const { layer, atxId, refBallot, epochData } = ballot;
  demand(
    layer > lastGenesisLayer(params),
    'ballot.genesis-layer',
    `layer ${layer} is in genesis, without ballots`,
  );
  demand(atxId !== ZERO_ID_32 && atxId !== params.goldenAtx, 'ballot.no-atx', 'the ballot names no real ATX');
  demand(
    (refBallot === ZERO_ID_20) === (epochData !== null),
    'ballot.epoch-data',
    'a ballot must have either epoch data or a reference ballot',
  );
  demand(epochData?.beacon !== NO_BEACON, 'ballot.no-beacon', "the ballot's beacon is empty");
  demand(
    !inHindsight || ballot.legacyActiveSet.length === 0,
    'ballot.inline-active-set',
    'the ballot carries an active set, which nothing signs',
  );
}

function atxOf(params: NetworkParams, view: BallotView, ballot: Ballot): Activation {
  const atx = view.activation(ballot.atxId);
  if (!atx) throw new MissingError('atx', ballot.atxId, "the ballot's ATX");
  demand(atx.smesher === ballot.smesher, 'ballot.atx-owner', "the ballot's ATX is another smesher's");
  demand(
    atx.publishEpoch + 1 === epochOf(params, ballot.layer),
    'ballot.atx-epoch',
    `the ballot's ATX acts in epoch ${atx.publishEpoch + 1}, not in the ballot's`,
  );
  return atx;
}

/** Go lets a reference lead on to another. Without equivocating, a smesher has at most one for each layer. */
function inheritedEpochData(
  params: NetworkParams,
  view: BallotView,
  ballot: Ballot,
  inHindsight: boolean,
): EpochData {
  let reference = requireBallot(view, ballot.refBallot, 'the reference ballot');
  // Both ballots have been held to their ATX, so one ATX means one smesher and one epoch.
  demand(reference.atxId === ballot.atxId, 'ballot.reference-atx', 'the reference ballot uses another ATX');
  demand(
    !inHindsight || reference.layer <= ballot.layer,
    'ballot.reference-layer',
    'the reference ballot is from a later layer',
  );
  for (let hopsLeft = inHindsight ? 0 : params.layersPerEpoch; !reference.epochData; hopsLeft--) {
    demand(hopsLeft > 0, 'ballot.reference-data', 'the reference ballot has no epoch data');
    reference = requireBallot(view, reference.refBallot, 'the reference ballot');
  }
  return reference.epochData;
}

function requireBallot(view: BallotView, id: BallotId, role: string): Ballot {
  const ballot = view.ballot(id);
  if (!ballot) throw new MissingError('ballot', id, role);
  return ballot;
}
