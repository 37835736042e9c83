/**
 * Reads each protocol's settings, with the checks that go-spacemesh makes at start-up. The bounds are ours:
 * far above any real network, and low enough that a hostile config cannot exhaust a tab.
 */
import { MAX_U64 } from '../codec/bytes.ts';
import type {
  BeaconParams,
  HareParams,
  NetworkParams,
  PoetParams,
  PostParams,
  TortoiseParams,
} from '../params.ts';
import { MAX_U32 } from './presets.ts';
import type { Settings } from './settings.ts';
import { formatDuration, refuse } from './values.ts';

export const MAX_DURATION_MS = 366 * 24 * 3_600_000;
export const MAX_LAYER_SPAN = 100_000;
export const MAX_COMMITTEE = 65_535;
const MAX_WINDOW_LAYERS = 1_000_000;
const MAX_SCHEDULE_ENTRIES = 1000;
const MAX_SCRYPT_N = 2 ** 16;
const MAX_TOPIC_CHARS = 255;
const HARE_ROUNDS_PER_ITERATION = 7;

export function readPost(settings: Settings): PostParams {
  const minUnits = settings.get('post.post-min-numunits').integer(0, MAX_U32);
  const difficulty = settings.get('post.post-pow-difficulty');
  const powDifficulty = difficulty.word();
  if (!/^[\da-f]{64}$/.test(powDifficulty)) difficulty.expected('64 hex digits');

  // The verifier takes its scrypt from the smeshing options, which makes them a consensus setting.
  const cost = settings.get('smeshing.smeshing-opts.smeshing-opts-scrypt.n');
  const scryptN = cost.integer(2, MAX_SCRYPT_N);
  if ((scryptN & (scryptN - 1)) !== 0) cost.expected('a power of two', 'config.range');
  return {
    minUnits,
    maxUnits: settings.get('post.post-max-numunits').integer(Math.max(minUnits, 1), MAX_U32),
    labelsPerUnit: settings.get('post.post-labels-per-unit').integer(1, 2 ** 40),
    k1: settings.get('post.post-k1').integer(1, MAX_U32),
    k2: settings.get('post.post-k2').integer(1, 1024),
    powDifficulty,
    scryptN,
  };
}

export function readPoet(settings: Settings): PoetParams {
  return {
    phaseShiftMs: settings.get('poet.phase-shift').durationMs(0, MAX_DURATION_MS),
    cycleGapMs: settings.get('poet.cycle-gap').durationMs(0, MAX_DURATION_MS),
    gracePeriodMs: settings.get('poet.grace-period').durationMs(0, MAX_DURATION_MS),
  };
}

export function readTortoise(settings: Settings, layersPerEpoch: number): TortoiseParams {
  const hdist = settings.get('tortoise.tortoise-hdist').integer(1, MAX_LAYER_SPAN);
  const wait = settings.get('tortoise.tortoise-zdist');
  const zdist = wait.integer(1, MAX_LAYER_SPAN);
  if (zdist > hdist) wait.expected(`at most tortoise-hdist (${hdist})`, 'config.conflict');
  return {
    hdist,
    zdist,
    windowSize: settings.get('tortoise.tortoise-window-size').integer(1, MAX_WINDOW_LAYERS),
    historicalWindows: settings
      .get('tortoise.historicalwindowsize')
      .records(['start', 'end', 'window'], MAX_SCHEDULE_ENTRIES)
      .map(({ start, end, window }) => ({
        start: start.integer(0, MAX_U32),
        end: end.integer(0, MAX_U32),
        size: window.integer(1, MAX_WINDOW_LAYERS),
      })),
    maxExceptions: settings.get('tortoise.tortoise-max-exceptions').integer(0, MAX_U32),
    badBeaconDelayLayers:
      settings.get('tortoise.tortoise-delay-layers').integer(0, MAX_U32) || layersPerEpoch,
  };
}

export function readMinActiveSetWeights(settings: Settings): NetworkParams['minActiveSetWeights'] {
  const setting = settings.get('tortoise.minimalactivesetweight');
  const entries = setting
    .records(['epoch', 'weight'], MAX_SCHEDULE_ENTRIES)
    .map(({ epoch, weight }) => ({ epoch: epoch.integer(0, MAX_U32), weight: weight.bigint(0n, MAX_U64) }));
  if (entries.some(({ epoch }, i) => i > 0 && epoch < entries[i - 1].epoch)) {
    refuse('config.conflict', setting.key, 'must be in rising order of epoch');
  }
  return entries;
}

export function readHare(settings: Settings, layersPerEpoch: number): HareParams {
  const name = settings.get('hare3.protocolname');
  if (name.text().length > MAX_TOPIC_CHARS)
    name.expected(`at most ${MAX_TOPIC_CHARS} characters`, 'config.range');

  const enabled = settings.get('hare3.enable').flag();
  const enableLayer = settings.get('hare3.enable-layer').integer(0, MAX_U32);
  const end = settings.get('hare3.disable-layer');
  const disableLayer = end.integer(0, MAX_U32);
  if (enabled && disableLayer <= enableLayer)
    end.expected(`above enable-layer (${enableLayer})`, 'config.conflict');

  const confidence = settings.get('hare-eligibility.eligibility-confidence-param');
  const confidenceLayers = confidence.integer(0, MAX_U32);
  if (confidenceLayers >= layersPerEpoch) {
    confidence.expected(`below main.layers-per-epoch (${layersPerEpoch})`, 'config.conflict');
  }

  return {
    topic: name.text(),
    enableLayer,
    disableLayer: enabled ? disableLayer : enableLayer,
    committee: settings.get('hare3.committee').integer(1, MAX_COMMITTEE),
    committeeUpgrade: readCommitteeUpgrade(settings),
    leaders: settings.get('hare3.leaders').integer(1, MAX_COMMITTEE),
    iterationsLimit: settings.get('hare3.iterations-limit').integer(1, 255),
    preroundDelayMs: settings.get('hare3.preround-delay').durationMs(0, MAX_DURATION_MS),
    roundMs: settings.get('hare3.round-duration').durationMs(1, MAX_DURATION_MS),
    confidenceLayers,
  };
}

function readCommitteeUpgrade(settings: Settings): HareParams['committeeUpgrade'] {
  const layer = settings.get('hare3.committeeupgrade.layer');
  const size = settings.get('hare3.committeeupgrade.size');
  if (layer.raw === null && size.raw === null) return null;
  return { layer: layer.raw === null ? 0 : layer.integer(0, MAX_U32), size: size.integer(1, MAX_COMMITTEE) };
}

/** Tortoise waits zdist layers for hare, so its last iteration must end by then. */
export function checkHareFits({ hare, tortoise, layerMs }: NetworkParams): void {
  const longestMs = hare.preroundDelayMs + hare.iterationsLimit * HARE_ROUNDS_PER_ITERATION * hare.roundMs;
  const allowedMs = tortoise.zdist * layerMs;
  if (longestMs <= allowedMs) return;
  refuse(
    'config.conflict',
    'hare3',
    `may run for ${formatDuration(longestMs)}, but tortoise-zdist layers of main.layer-duration allow only ` +
      `${formatDuration(allowedMs)}; shorten its rounds or lengthen the layers`,
  );
}

export function readBeacon(settings: Settings): BeaconParams {
  const dishonestShare = settings.get('beacon.beacon-q');
  const q = dishonestShare.ratio();
  if (q.num === q.denom) dishonestShare.expected('below 1', 'config.range');
  return {
    kappa: settings.get('beacon.beacon-kappa').integer(0, 1_000_000),
    q,
    theta: settings.get('beacon.beacon-theta').ratio(),
    rounds: settings.get('beacon.beacon-rounds-number').integer(0, 10_000),
    gracePeriodMs: settings.get('beacon.beacon-grace-period-duration').durationMs(0, MAX_DURATION_MS),
    proposalMs: settings.get('beacon.beacon-proposal-duration').durationMs(0, MAX_DURATION_MS),
    firstVotingRoundMs: settings
      .get('beacon.beacon-first-voting-round-duration')
      .durationMs(0, MAX_DURATION_MS),
    votingRoundMs: settings.get('beacon.beacon-voting-round-duration').durationMs(0, MAX_DURATION_MS),
    weakCoinRoundMs: settings.get('beacon.beacon-weak-coin-round-duration').durationMs(0, MAX_DURATION_MS),
    votesLimit: settings.get('beacon.beacon-votes-limit').integer(0, MAX_U32),
    syncWeightUnits: settings.get('beacon.beacon-sync-weight-units').integer(0, MAX_U32),
  };
}
