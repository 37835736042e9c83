/** The rules on a ballot's lists of votes that need no knowledge of its base ballot. */
import { demand } from '../../errors.ts';
import type { BlockId } from '../../ids.ts';
import type { TortoiseParams } from '../../params.ts';
import type { Ballot } from '../wire.ts';

export function checkVoteLists(params: TortoiseParams, ballot: Ballot, inHindsight: boolean): void {
  const { support, against, abstain } = ballot.votes;
  const supported = new Set(support.map((vote) => vote.id));
  // Go builds ballots to a limit on both lists, yet holds those of others only to the first.
  const exceptions = inHindsight ? support.length + against.length : supported.size;
  demand(
    exceptions <= params.maxExceptions,
    'ballot.too-many-votes',
    `the ballot lists ${exceptions} votes where the limit is ${params.maxExceptions}`,
  );
  demand(
    !against.some((vote) => supported.has(vote.id)),
    'ballot.for-and-against',
    'the ballot votes both for and against one block',
  );

  const recentChoices = new Map<number, BlockId>();
  for (const { id, layer } of support.filter((vote) => vote.layer + params.hdist > ballot.layer)) {
    demand(
      (recentChoices.get(layer) ?? id) === id,
      'ballot.double-vote',
      () => `the ballot supports two blocks of layer ${layer}, where hare gives only one`,
    );
    recentChoices.set(layer, id);
  }

  const voted = new Set([...support, ...against].map((vote) => vote.layer));
  demand(
    !abstain.some((layer) => voted.has(layer)),
    'ballot.vote-and-abstain',
    'the ballot abstains on a layer that it also votes on',
  );
  // The opinion hash stops short of such votes, so anyone could have added them.
  demand(
    !inHindsight || [...voted, ...abstain].every((layer) => layer < ballot.layer),
    'ballot.future-vote',
    'the ballot votes on its own layer or a later one',
  );
}
