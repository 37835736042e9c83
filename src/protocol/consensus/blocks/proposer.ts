/** Looks up what a validated proposal rests on. */
import type { Activation } from '../../activation/activation.ts';
import type { ChainView } from '../../chain-view.ts';
import { MissingError } from '../../errors.ts';
import type { Ballot, EpochData } from '../wire.ts';

export type ProposerView = Pick<ChainView, 'activation' | 'ballot'>;

export function groundsOf(
  view: ProposerView,
  ballot: Ballot,
): { activation: Activation; epochData: EpochData } {
  const activation = view.activation(ballot.atxId);
  if (!activation) throw new MissingError('atx', ballot.atxId, "the proposer's ATX");
  const epochData = ballot.epochData ?? view.ballot(ballot.refBallot)?.epochData;
  if (!epochData) throw new MissingError('ballot', ballot.refBallot, "the proposer's reference ballot");
  return { activation, epochData };
}
