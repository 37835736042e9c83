/** Reads a go-spacemesh config into the parameters of its network. Nothing in the config is trusted or dialled. */
import { MAX_U64 } from '../codec/bytes.ts';
import { isJsonObject } from '../codec/text.ts';
import type { NetworkParams } from '../params.ts';
import { readGenesis } from './genesis.ts';
import { MAX_U32 } from './presets.ts';
import {
  checkHareFits,
  MAX_COMMITTEE,
  MAX_DURATION_MS,
  MAX_LAYER_SPAN,
  readBeacon,
  readHare,
  readMinActiveSetWeights,
  readPoet,
  readPost,
  readTortoise,
} from './sections.ts';
import { Settings } from './settings.ts';
import { refuse, Setting } from './values.ts';

export { fingerprintOf } from './fingerprint.ts';

const MAX_LAYER_SIZE = 10_000;
const DEFAULT_GOOD_ATXS_PERCENT = 90;

export interface NetworkConfig {
  readonly preset: string;
  readonly params: NetworkParams;
  readonly warnings: string[];
}

/**
 * Takes parsed JSON, whose numbers may be `number`, `bigint`, strings or lossless-json's.
 * Refuses with an `InvalidError` whose code is `config.*` and whose `details.key` names the setting.
 */
export function readConfig(value: unknown): NetworkConfig {
  const settings = new Settings(value);
  checkSupported(settings);
  const layersPerEpoch = settings.get('main.layers-per-epoch').integer(1, MAX_LAYER_SPAN);
  const hare = readHare(settings, layersPerEpoch);
  const params: NetworkParams = {
    ...readGenesis(settings),
    layerMs: settings.get('main.layer-duration').durationMs(1, MAX_DURATION_MS),
    layersPerEpoch,
    layerSize: settings.get('main.layer-average-size').integer(1, MAX_LAYER_SIZE),
    txsPerProposal: settings.get('main.txs-per-proposal').integer(0, MAX_U32),
    blockGasLimit: settings.get('main.block-gas-limit').bigint(0n, MAX_U64),
    optimisticFilterPercent: settings.get('main.optimistic-filtering-threshold').integer(0, MAX_U32),
    tickSize: settings.get('main.tick-size').bigint(1n, MAX_U64),
    atxGradeDelayMs: settings.get('main.atx-grade-delay').durationMs(0, MAX_DURATION_MS),
    goodAtxsPercent:
      settings.get('main.miner-good-atxs-percent').integer(0, 100) || DEFAULT_GOOD_ATXS_PERCENT,
    minActiveSetWeights: readMinActiveSetWeights(settings),
    certificateCommittee:
      settings.get('certificate.committee-size').integer(0, MAX_COMMITTEE) || hare.committee,
    post: readPost(settings),
    poet: readPoet(settings),
    hare,
    tortoise: readTortoise(settings, layersPerEpoch),
    beacon: readBeacon(settings),
  };
  checkHareFits(params);
  return { preset: settings.presetName, params, warnings: settings.warnings };
}

/** Settings under which we would judge a chain wrongly, so they cannot pass as warnings. */
function checkSupported(settings: Settings): void {
  const unsupported = ({ key }: Setting, feature: string): never =>
    refuse('config.unsupported', key, `asks for ${feature}, which Meshlight does not support`);

  const versions: Setting = settings.get('main.atx-versions');
  if (!isJsonObject(versions.raw)) versions.expected('an object of epochs and ATX versions');
  for (const raw of Object.values(versions.raw)) {
    const version = new Setting(versions.key, raw ?? 1).integer(1, MAX_U32);
    if (version !== 1) unsupported(versions, `ATX version ${version}`);
  }

  const hare4 = settings.get('hare4.enable');
  if (hare4.flag()) unsupported(hare4, 'hare4');

  const checkpoint = settings.get('recovery.recovery-uri');
  if (checkpoint.word() !== '') unsupported(checkpoint, 'recovery from a checkpoint');

  for (const name of ['r', 'p'] as const) {
    const factor = settings.get(`smeshing.smeshing-opts.smeshing-opts-scrypt.${name}`);
    if (factor.integer(1, MAX_U32) !== 1) unsupported(factor, `scrypt with ${name} above 1`);
  }
}
