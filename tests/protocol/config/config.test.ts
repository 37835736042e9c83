import fc from 'fast-check';
import { parse } from 'lossless-json';
import { describe, expect, it } from 'vitest';
import { formatAddress } from '../../../src/protocol/codec/address.ts';
import { parseJson } from '../../../src/protocol/codec/text.ts';
import { fingerprintOf, readConfig } from '../../../src/protocol/config/index.ts';
import { CONSENSUS_KEYS } from '../../../src/protocol/config/presets.ts';
import { InvalidError } from '../../../src/protocol/errors.ts';
import { loadChain } from '../../support/chains.ts';

const TIME = '2024-01-01T00:00:00Z';
const SCRYPT = 'smeshing.smeshing-opts.smeshing-opts-scrypt';
const ADDRESS = '00000000'.padEnd(48, 'ab');
const [ON_TESTNET, ON_MAINNET] = ['stest', 'sm'].map((hrp) => formatAddress(ADDRESS, hrp));

const fastnet = (settings = {}) =>
  readConfig({ preset: 'fastnet', 'genesis.genesis-time': TIME, ...settings });

describe('presets', () => {
  it('reads an empty config as mainnet', () => {
    const { params, warnings } = readConfig({});
    expect(params).toMatchObject({
      genesisId: '9eebff023abb17ccb775c602daade8ed708f0a50',
      hrp: 'sm',
      certificateCommittee: 200,
      goodAtxsPercent: 90,
      hare: { committee: 400, committeeUpgrade: { layer: 105_720, size: 50 } },
      post: { labelsPerUnit: 2 ** 32, scryptN: 8192 },
      beacon: { rounds: 0 },
    });
    expect([...params.genesisAccounts.values()].reduce((a, b) => a + b)).toBe(150_000_000n * 10n ** 9n);
    expect(warnings).toEqual([]);
  });

  it("has testnet's genesis id and its empty hare topic", () => {
    expect(readConfig({ preset: 'testnet' }).params).toMatchObject({
      genesisId: 'e956eff99be943fb70bd385dd509a3f84e9a75dd',
      hare: { topic: '' },
    });
  });

  it('fills in what Go derives at start-up', () => {
    const { params } = fastnet({ preset: 'standalone', hare3: { committee: 30 } });
    expect(params.certificateCommittee).toBe(30);
    expect(params.tortoise.badBeaconDelayLayers).toBe(params.layersPerEpoch);
    expect(params.standaloneBeacon).toBe(params.genesisId.slice(0, 8));
  });

  it("gives a recording Go's genesis id", () => {
    const { params, expected } = loadChain();
    expect(params.genesisId).toBe(expected.genesisId);
  });

  it("replaces the preset's accounts and lists, unless given none, and merges a committee upgrade", () => {
    const accountsWith = (accounts) => readConfig({ genesis: { accounts } }).params.genesisAccounts;
    expect(accountsWith({ [ON_MAINNET]: 5 })).toEqual(new Map([[ADDRESS, 5n]]));
    expect([accountsWith({}).size, accountsWith(null).size]).toEqual([28, 28]);
    const { params } = readConfig({
      tortoise: { MinimalActiveSetWeight: [] },
      hare3: { CommitteeUpgrade: { size: 3 } },
    });
    expect(params.minActiveSetWeights).toEqual([]);
    expect(params.hare.committeeUpgrade).toEqual({ layer: 105_720, size: 3 });
  });
});

describe('spellings', () => {
  it.each(['90s', '1m30s', '1.5m', '.025h', '90000ms', '90000000µs', ' 1M 30S ', 90e9])(
    'reads the duration %j',
    (value) => {
      expect(fastnet({ main: { 'layer-duration': value } }).params.layerMs).toBe(90_000);
    },
  );

  it.each([16, 16n, '16', ' 16 ', '0x10', '020', '1_6'])('reads the number %s', (value) => {
    expect(fastnet({ MAIN: { 'Layers-Per-Epoch ': value } }).params.layersPerEpoch).toBe(16);
  });

  it.each(['1/8', '2/16', '0.125', '125e-3', 0.125])('reads the fraction %j', (value) => {
    expect(fastnet({ 'beacon.beacon-theta': value }).params.beacon.theta).toEqual({ num: 1n, denom: 8n });
  });

  it.each([
    '2024-01-01T02:30:00+02:30',
    '2023-12-31T23:00:00-0100',
    '2024-01-01t00:00:00.999999999z',
    '2024-01-01 00:00:00Z',
  ])('reads the time %s', (value) => {
    expect(fastnet({ 'genesis.genesis-time': value }).params.genesisId).toBe(fastnet().params.genesisId);
  });

  it.each([parseJson, parse])(
    'keeps a 64-bit balance, and warns that Go would round it (parser %#)',
    (parser) => {
      const text = `{"main": {"tick-size": 7}, "genesis": {"accounts": {"${ON_MAINNET.toUpperCase()}": 9007199254740993}}}`;
      const { params, warnings } = readConfig(parser(text));
      expect([params.tickSize, params.genesisAccounts.get(ADDRESS)]).toEqual([7n, 9007199254740993n]);
      expect(warnings).toEqual([expect.stringContaining('round to 9007199254740992')]);
    },
  );
});

describe('warnings', () => {
  it("is silent on a node's own settings, which leave the fingerprint alone", () => {
    const { params, warnings } = fastnet({
      main: {
        'data-folder': 'n0',
        'poet-servers': [{ address: 'http://127.0.0.1:1' }],
        'miner-good-atxs-percent': 1,
        'atx-versions': { 0: 1 },
      },
      p2p: { listen: '/ip4/127.0.0.1/tcp/1', 'relay-server.enable': false },
      fetch: { servers: { 'ax/1': { queue: 200 } } },
      logging: { txHandler: 'debug' },
      post: { 'post-k3': 4 },
      hare4: { enable: false },
    });
    expect(warnings).toEqual([]);
    expect(fingerprintOf(params)).toBe(fingerprintOf(fastnet().params));
  });

  it('names unknown keys, and where one may belong', () => {
    expect(fastnet({ p2p: { colour: 1 }, layer_duration: '1s' }).warnings).toEqual([
      'the unknown key "p2p.colour" is ignored',
      'the unknown key "layer_duration" is ignored; did you mean main.layer-duration?',
    ]);
  });

  it('bounds their number', () => {
    const { warnings } = fastnet(Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [`key${i}`, i])));
    expect(warnings.slice(50)).toEqual(['4950 more unknown keys are ignored']);
  });
});

describe('refusals', () => {
  it.each([
    ['preset', 'preset', 'devnet'],
    ['preset', 'preset', 'constructor'],
    ['missing', 'genesis.genesis-time', null],
    ['type', 'main', 5],
    ['type', 'genesis.genesis-time', '2024-01-01T00:00:00'],
    ['type', 'genesis.genesis-time', '2024-02-30T00:00:00Z'],
    ['type', 'main.layer-duration', '15'],
    ['type', 'main.layer-duration', '1d'],
    ['type', 'main.layers-per-epoch', 4.5],
    ['type', 'main.layers-per-epoch', '1,000'],
    ['type', 'main.layers-per-epoch', [4]],
    ['type', 'hare3.enable', 'yes'],
    ['type', 'beacon.beacon-q', '1/0'],
    ['type', 'post.post-pow-difficulty', 'ff'],
    ['range', 'main.layer-duration', 15],
    ['range', 'main.layer-duration', '-15s'],
    ['range', 'main.layers-per-epoch', 0],
    ['range', 'main.layers-per-epoch', 2 ** 32 - 1],
    ['range', 'main.tick-size', 0],
    ['range', 'main.block-gas-limit', 2n ** 64n],
    ['range', 'main.network-hrp', 'a b'],
    ['range', 'genesis.genesis-extra-data', ''],
    ['range', 'genesis.genesis-extra-data', 'é'.repeat(128)],
    ['range', 'hare3.committee', 65_536],
    ['range', 'beacon.beacon-q', 1],
    ['range', 'post.post-max-numunits', 1],
    ['range', `${SCRYPT}.n`, 1000],
    ['range', `${SCRYPT}.n`, 2 ** 30],
    ['address', 'genesis.accounts', { [ON_MAINNET]: 1 }],
    ['duplicate-key', 'genesis.accounts', { [ON_TESTNET]: 1, [ON_TESTNET.toUpperCase()]: 2 }],
    ['duplicate-key', 'main', { 'tick-size': 1, 'Tick-Size': 2 }],
    ['conflict', 'tortoise.tortoise-zdist', 5],
    ['conflict', 'tortoise.minimalactivesetweight', [{ epoch: 2 }, { epoch: 1 }]],
    ['conflict', 'hare-eligibility.eligibility-confidence-param', 4],
    ['conflict', 'hare3.disable-layer', 0],
    ['conflict', 'hare3', { 'preround-delay': '20201ms' }],
    ['unsupported', 'main.atx-versions', { 2: 2 }],
    ['unsupported', 'hare4.enable', 'true'],
    ['unsupported', 'recovery.recovery-uri', 'file://checkpoint'],
    ['unsupported', `${SCRYPT}.r`, 8],
    ['unsupported', `${SCRYPT}.p`, 2],
  ])('config.%s for %s (case %#)', (code, key, value) => {
    expect(() => fastnet({ [key]: value })).toThrow(
      expect.objectContaining({ code: `config.${code}`, message: expect.stringContaining(key) }),
    );
  });

  it('says when the value at fault comes from the preset', () => {
    expect(() => readConfig({ main: { 'layers-per-epoch': 4 } })).toThrow(
      'not 200 (from the mainnet preset)',
    );
  });

  it('lets hare end exactly when tortoise stops waiting', () => {
    expect(fastnet({ 'hare3.preround-delay': '20200ms' }).params.hare.preroundDelayMs).toBe(20_200);
  });

  it('answers any value under any key with parameters or a typed error', () => {
    const value = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.bigInt(),
      fc.stringMatching(/^[-+\d._xoe/smh ]{0,5}$/),
    );
    const outcome = (key, raw) => {
      try {
        return fingerprintOf(fastnet({ [key]: raw }).params).length === 64;
      } catch (error) {
        return error instanceof InvalidError && error.code.startsWith('config.');
      }
    };
    fc.assert(fc.property(fc.constantFrom('preset', 'main', ...CONSENSUS_KEYS), value, outcome), {
      numRuns: 3000,
    });
  });
});

describe('fingerprint', () => {
  it('never changes, as stored data is keyed by it', () => {
    const { params, header } = loadChain();
    expect(fingerprintOf(params, header.beacons)).toBe(
      'b656c8e46444aadd52bd43f814b244e0efb8828ce0d7e3d77de55621747d722b',
    );
    expect(fingerprintOf(readConfig({}).params)).toBe(
      'd3d30dfcfd8587ad1c7ec5239255f8dee4fa07671853064cfcfa1f0776a7e8d8',
    );
  });

  it('covers every parameter but those that are derived or local', () => {
    const { params } = readConfig({});
    const variants = (value, path) => {
      if (value instanceof Map) return [[path, new Map([...value, [[...value.keys()][0], 1n]])]];
      if (typeof value !== 'object' || value === null) return [[path, `${value}1`]];
      const copy = () => (Array.isArray(value) ? [...value] : { ...value });
      return Object.entries(value).flatMap(([key, field]) =>
        variants(field, `${path}.${key}`).map(([name, other]) => [
          name,
          Object.assign(copy(), { [key]: other }),
        ]),
      );
    };
    const uncovered = variants(params, '').filter(
      ([, other]) => fingerprintOf(other) === fingerprintOf(params),
    );
    expect(uncovered.map(([name]) => name)).toEqual([
      '.genesisId',
      '.goldenAtx',
      '.goodAtxsPercent',
      '.poet.gracePeriodMs',
    ]);
  });

  it('covers supplied beacons, and ignores order', () => {
    const { params } = loadChain();
    const beacons = [
      [2, 'aaaaaaaa'],
      [10, 'bbbbbbbb'],
    ];
    const reordered = { ...params, genesisAccounts: new Map([...params.genesisAccounts].reverse()) };
    expect(fingerprintOf(reordered, new Map(beacons.toReversed()))).toBe(
      fingerprintOf(params, new Map(beacons)),
    );
    expect(fingerprintOf(params, new Map(beacons.slice(1)))).not.toBe(
      fingerprintOf(params, new Map(beacons)),
    );
  });
});
