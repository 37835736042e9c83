/**
 * The consensus settings of go-spacemesh's four presets, under its own keys. Boot nodes, PoET servers and
 * other host names are left out on purpose: a preset must never make a node dial anything.
 */
import { MAINNET_ACCOUNTS } from './mainnet-accounts.ts';

export const MAX_U32 = 2 ** 32 - 1;

/** What a preset holds unless it says otherwise. An object is one value, which a file replaces whole. */
const COMMON = {
  'main.standalone': false,
  'main.network-hrp': 'stest',
  'main.layer-duration': '5m',
  'main.layer-average-size': 50,
  'main.layers-per-epoch': 4032,
  'main.txs-per-proposal': 700,
  'main.block-gas-limit': 100_107_000,
  'main.optimistic-filtering-threshold': 90,
  'main.tick-size': 100,
  'main.miner-good-atxs-percent': 0,
  'main.atx-grade-delay': '30m',
  'main.atx-versions': {},
  'genesis.genesis-time': null,
  'genesis.genesis-extra-data': '',
  'genesis.accounts': {},
  'tortoise.tortoise-hdist': 10,
  'tortoise.tortoise-zdist': 2,
  'tortoise.tortoise-window-size': 1000,
  'tortoise.tortoise-max-exceptions': 1000,
  'tortoise.tortoise-delay-layers': 4032,
  'tortoise.minimalactivesetweight': [],
  'tortoise.historicalwindowsize': [],
  'hare3.enable': true,
  'hare3.enable-layer': 0,
  'hare3.disable-layer': MAX_U32,
  'hare3.committee': 800,
  'hare3.committeeupgrade.layer': null,
  'hare3.committeeupgrade.size': null,
  'hare3.leaders': 5,
  'hare3.iterations-limit': 4,
  'hare3.preround-delay': '25s',
  'hare3.round-duration': '12s',
  'hare3.protocolname': '/h/3.0',
  'hare4.enable': false,
  'hare-eligibility.eligibility-confidence-param': 2,
  'certificate.committee-size': 200,
  'beacon.beacon-kappa': 40,
  'beacon.beacon-q': '1/3',
  'beacon.beacon-theta': '1/4',
  'beacon.beacon-rounds-number': 0,
  'beacon.beacon-grace-period-duration': '10m',
  'beacon.beacon-proposal-duration': '4m',
  'beacon.beacon-first-voting-round-duration': '30m',
  'beacon.beacon-voting-round-duration': '4m',
  'beacon.beacon-weak-coin-round-duration': '4m',
  'beacon.beacon-votes-limit': 100,
  'beacon.beacon-sync-weight-units': 800,
  'poet.phase-shift': '30s',
  'poet.cycle-gap': '30s',
  'poet.grace-period': '10s',
  'post.post-min-numunits': 2,
  'post.post-max-numunits': MAX_U32,
  'post.post-labels-per-unit': 1024,
  'post.post-k1': 26,
  'post.post-k2': 37,
  'post.post-pow-difficulty': 'ff'.repeat(32),
  'smeshing.smeshing-opts.smeshing-opts-scrypt.n': 8192,
  'smeshing.smeshing-opts.smeshing-opts-scrypt.r': 1,
  'smeshing.smeshing-opts.smeshing-opts-scrypt.p': 1,
  'recovery.recovery-uri': '',
};

export type ConsensusKey = keyof typeof COMMON;
export type Preset = Readonly<Record<ConsensusKey, unknown>>;

export const CONSENSUS_KEYS = Object.keys(COMMON) as readonly ConsensusKey[];

const LOCAL: Preset = {
  ...COMMON,
  'main.txs-per-proposal': 100,
  'main.block-gas-limit': 2n ** 64n - 1n,
  'tortoise.tortoise-max-exceptions': 5000,
  'certificate.committee-size': 0,
  'beacon.beacon-rounds-number': 4,
  'beacon.beacon-grace-period-duration': '30s',
  'beacon.beacon-proposal-duration': '2s',
  'beacon.beacon-first-voting-round-duration': '10s',
  'beacon.beacon-voting-round-duration': '2s',
  'beacon.beacon-weak-coin-round-duration': '2s',
  'beacon.beacon-sync-weight-units': 10,
  'post.post-k1': 12,
  'post.post-k2': 4,
};

const mainnet: Preset = {
  ...COMMON,
  'main.network-hrp': 'sm',
  'main.tick-size': 9_331_200,
  'genesis.genesis-time': '2023-07-14T08:00:00Z',
  'genesis.genesis-extra-data': '00000000000000000001a6bc150307b5c1998045752b3c87eccf3c013036f3cc',
  'genesis.accounts': MAINNET_ACCOUNTS,
  'tortoise.tortoise-window-size': 4032,
  'tortoise.minimalactivesetweight': [{ epoch: 0, weight: 1_000_000 }],
  'tortoise.historicalwindowsize': [{ start: 0, end: 30_000, window: 10_000 }],
  'hare3.enable-layer': 35_117,
  'hare3.committee': 400,
  'hare3.committeeupgrade.layer': 105_720,
  'hare3.committeeupgrade.size': 50,
  'hare-eligibility.eligibility-confidence-param': 200,
  'poet.phase-shift': '240h',
  'poet.cycle-gap': '12h',
  'poet.grace-period': '1h',
  'post.post-min-numunits': 4,
  'post.post-labels-per-unit': 2 ** 32,
  'post.post-pow-difficulty': '000dfb23b0979b4b'.padEnd(64, '0'),
};

const testnet: Preset = {
  ...COMMON,
  'main.layers-per-epoch': 288,
  'main.tick-size': 666_514,
  'genesis.genesis-time': '2023-09-13T18:00:00Z',
  'genesis.genesis-extra-data': '0000000000000000000000c76c58ebac180989673fd6d237b40e66ed5c976ec3',
  'tortoise.tortoise-window-size': 10_000,
  'tortoise.minimalactivesetweight': [{ epoch: 0, weight: 10_000 }],
  'hare3.enable-layer': 7366,
  'hare3.protocolname': '',
  'hare-eligibility.eligibility-confidence-param': 20,
  'beacon.beacon-rounds-number': 20,
  'poet.phase-shift': '12h',
  'poet.cycle-gap': '2h',
  'poet.grace-period': '10m',
};

const fastnet: Preset = {
  ...LOCAL,
  'main.layer-duration': '15s',
  'main.layers-per-epoch': 4,
  'main.miner-good-atxs-percent': 50,
  'main.atx-grade-delay': '1s',
  'genesis.genesis-extra-data': 'fastnet',
  'tortoise.tortoise-hdist': 4,
  'tortoise.tortoise-delay-layers': 2,
  'hare3.leaders': 10,
  'hare3.iterations-limit': 2,
  'hare3.preround-delay': '3s',
  'hare3.round-duration': '700ms',
  'post.post-max-numunits': 4,
  'post.post-labels-per-unit': 128,
  'smeshing.smeshing-opts.smeshing-opts-scrypt.n': 2,
};

const standalone: Preset = {
  ...LOCAL,
  'main.standalone': true,
  'main.network-hrp': 'standalone',
  'main.layer-duration': '6s',
  'main.layers-per-epoch': 10,
  'main.atx-grade-delay': '10s',
  'genesis.genesis-extra-data': 'standalone',
  'tortoise.tortoise-hdist': 2,
  'tortoise.tortoise-delay-layers': 0,
  'hare3.preround-delay': '1s',
  'hare3.round-duration': '100ms',
  'poet.grace-period': '12s',
  'post.post-min-numunits': 1,
  'post.post-max-numunits': 2,
  'post.post-labels-per-unit': 64,
};

export const PRESETS: ReadonlyMap<string, Preset> = new Map(
  Object.entries({ mainnet, testnet, fastnet, standalone }),
);
