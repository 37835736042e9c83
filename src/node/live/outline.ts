/** What an object's bytes say before any rule is checked: its id, and what it depends on. */
import { atxCodec, atxIdOf } from '../../protocol/activation/wire.ts';
import { epochOf } from '../../protocol/calendar.ts';
import { toHex } from '../../protocol/codec/bytes.ts';
import { decode } from '../../protocol/codec/scale.ts';
import { activeSetHash } from '../../protocol/consensus/ballots/index.ts';
import {
  activeSetCodec,
  ballotCodec,
  ballotIdOf,
  blockCodec,
  blockIdOf,
  proposalCodec,
  proposalIdOf,
} from '../../protocol/consensus/wire.ts';
import type { ObjectKind } from '../../protocol/errors.ts';
import { ZERO_ID_20, ZERO_ID_32 } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { poetProofMessageCodec, poetRefOf } from '../../protocol/poet/index.ts';
import { txIdOf } from '../../protocol/vm/index.ts';

/** Each depends only on its own kind and those before it. */
export const CHAIN_KINDS = ['poet', 'atx', 'malfeasance', 'activeset', 'ballot', 'tx', 'block'] as const;
export type ChainKind = (typeof CHAIN_KINDS)[number];

export interface Need {
  readonly kind: ChainKind;
  readonly id: string;
  /** For an active set, the epoch that it should be of. */
  readonly epoch?: number;
}

export interface Outline {
  /** Within a kind, an object depends only on those with a lower number. */
  readonly order: number;
  readonly needs: readonly Need[];
}

export function idOf(kind: Exclude<ObjectKind, 'certificate' | 'malfeasance'>, bytes: Uint8Array): string {
  switch (kind) {
    case 'poet':
      return poetRefOf(decode(poetProofMessageCodec, bytes));
    case 'atx':
      return atxIdOf(decode(atxCodec, bytes));
    case 'activeset':
      return activeSetHash(decode(activeSetCodec, bytes).atxIds);
    case 'ballot':
      return ballotIdOf(decode(ballotCodec, bytes));
    case 'proposal':
      return proposalIdOf(decode(proposalCodec, bytes));
    case 'block':
      return blockIdOf(decode(blockCodec, bytes));
    case 'tx':
      return txIdOf(bytes);
  }
}

export function outlineOf(params: NetworkParams, kind: ChainKind, bytes: Uint8Array): Outline {
  const named = (neededKind: ChainKind, ids: readonly (string | null | undefined)[]): Need[] =>
    ids.flatMap((id) =>
      !id || id === ZERO_ID_20 || id === ZERO_ID_32 || id === params.goldenAtx
        ? []
        : { kind: neededKind, id },
    );
  switch (kind) {
    case 'atx': {
      const { publishEpoch, previous, positioning, commitment, nipost } = decode(atxCodec, bytes);
      const poetRef = nipost?.metadata?.poetRef;
      const poets = named('poet', [poetRef?.length === 32 ? toHex(poetRef) : null]);
      return { order: publishEpoch, needs: [...poets, ...named('atx', [previous, positioning, commitment])] };
    }
    case 'activeset':
      return { order: 0, needs: named('atx', decode(activeSetCodec, bytes).atxIds) };
    case 'ballot': {
      const { layer, atxId, refBallot, votes, epochData } = decode(ballotCodec, bytes);
      const needs = [...named('atx', [atxId]), ...named('ballot', [refBallot, votes.base])];
      if (epochData)
        needs.push({ kind: 'activeset', id: epochData.activeSetHash, epoch: epochOf(params, layer) });
      return { order: layer, needs };
    }
    case 'block': {
      const { layer, rewards, txIds } = decode(blockCodec, bytes);
      const atxIds = rewards.map(({ atxId }) => atxId);
      return { order: layer, needs: [...named('atx', atxIds), ...named('tx', txIds)] };
    }
    default:
      return { order: 0, needs: [] };
  }
}
