/**
 * The fingerprint names a network: go-spacemesh's genesis id covers only a time and a label, so two sets of
 * rules or balances can share one.
 *
 * Stored data is keyed by it, so the text that is hashed must never change for an existing network. It is a
 * version line and then sorted `name=value` lines. A new setting gets a new name and no line while it is unset.
 */
import { toHex, utf8 } from '../codec/bytes.ts';
import { hashId32 } from '../crypto/hash.ts';
import type { Beacon } from '../ids.ts';
import type { NetworkParams } from '../params.ts';

const VERSION_LINE = 'meshlight-fingerprint 1';

type Fields = Readonly<Record<string, string | number | bigint | null>>;

/** 32 bytes in hex. Leaves out `goodAtxsPercent` and the PoET grace period, which each smesher picks alone. */
export function fingerprintOf(
  params: NetworkParams,
  suppliedBeacons: ReadonlyMap<number, Beacon> = new Map(),
): string {
  const lines = [
    ...linesOf('network', networkFields(params)),
    ...linesOf('post', postFields(params)),
    ...linesOf('hare', hareFields(params)),
    ...linesOf('tortoise', tortoiseFields(params)),
    ...linesOf('beacon', beaconFields(params)),
    ...linesOf('account', Object.fromEntries(params.genesisAccounts)),
    ...linesOf('supplied-beacon', Object.fromEntries(suppliedBeacons)),
  ];
  return hashId32(utf8([VERSION_LINE, ...lines.sort(), ''].join('\n')));
}

function linesOf(group: string, fields: Fields): string[] {
  return Object.entries(fields).flatMap(([name, value]) =>
    value === null ? [] : `${group}.${name}=${value}`,
  );
}

/** Free text goes in as hex, so that it cannot pose as further lines. */
function hexOf(text: string): string {
  return toHex(utf8(text));
}

function networkFields(params: NetworkParams): Fields {
  return {
    hrp: hexOf(params.hrp),
    'genesis-ms': params.genesisTimeMs,
    'extra-data': hexOf(params.genesisExtraData),
    'standalone-beacon': params.standaloneBeacon,
    'layer-ms': params.layerMs,
    'layers-per-epoch': params.layersPerEpoch,
    'layer-size': params.layerSize,
    'txs-per-proposal': params.txsPerProposal,
    'block-gas-limit': params.blockGasLimit,
    'optimistic-filter-percent': params.optimisticFilterPercent,
    'tick-size': params.tickSize,
    'atx-grade-delay-ms': params.atxGradeDelayMs,
    'min-active-set-weights': params.minActiveSetWeights
      .map(({ epoch, weight }) => `${epoch}:${weight}`)
      .join(),
    'certificate-committee': params.certificateCommittee,
    'poet-phase-shift-ms': params.poet.phaseShiftMs,
    'poet-cycle-gap-ms': params.poet.cycleGapMs,
  };
}

function postFields({ post }: NetworkParams): Fields {
  return {
    'min-units': post.minUnits,
    'max-units': post.maxUnits,
    'labels-per-unit': post.labelsPerUnit,
    k1: post.k1,
    k2: post.k2,
    'pow-difficulty': post.powDifficulty,
    'scrypt-n': post.scryptN,
  };
}

function hareFields({ hare }: NetworkParams): Fields {
  return {
    topic: hexOf(hare.topic),
    'enable-layer': hare.enableLayer,
    'disable-layer': hare.disableLayer,
    committee: hare.committee,
    'committee-upgrade':
      hare.committeeUpgrade && `${hare.committeeUpgrade.layer}:${hare.committeeUpgrade.size}`,
    leaders: hare.leaders,
    'iterations-limit': hare.iterationsLimit,
    'preround-delay-ms': hare.preroundDelayMs,
    'round-ms': hare.roundMs,
    'confidence-layers': hare.confidenceLayers,
  };
}

function tortoiseFields({ tortoise }: NetworkParams): Fields {
  return {
    hdist: tortoise.hdist,
    zdist: tortoise.zdist,
    'window-size': tortoise.windowSize,
    'historical-windows': tortoise.historicalWindows
      .map(({ start, end, size }) => `${start}-${end}:${size}`)
      .join(),
    'max-exceptions': tortoise.maxExceptions,
    'bad-beacon-delay-layers': tortoise.badBeaconDelayLayers,
  };
}

function beaconFields({ beacon }: NetworkParams): Fields {
  return {
    kappa: beacon.kappa,
    q: `${beacon.q.num}/${beacon.q.denom}`,
    theta: `${beacon.theta.num}/${beacon.theta.denom}`,
    rounds: beacon.rounds,
    'grace-period-ms': beacon.gracePeriodMs,
    'proposal-ms': beacon.proposalMs,
    'first-voting-round-ms': beacon.firstVotingRoundMs,
    'voting-round-ms': beacon.votingRoundMs,
    'weak-coin-round-ms': beacon.weakCoinRoundMs,
    'votes-limit': beacon.votesLimit,
    'sync-weight-units': beacon.syncWeightUnits,
  };
}
