/** What a config file means, for people and as JSON. Nothing that the file names is dialled. */
import { formatAddress } from '../protocol/codec/address.ts';
import { formatSmh } from '../protocol/codec/amount.ts';
import { decodeText, type Json, MAX_JSON_CHARS, parseJson } from '../protocol/codec/text.ts';
import { fingerprintOf, type NetworkConfig, readConfig } from '../protocol/config/index.ts';
import { formatDuration } from '../protocol/config/values.ts';
import { demand } from '../protocol/errors.ts';
import { compareIds } from '../protocol/ids.ts';
import type { NetworkParams } from '../protocol/params.ts';
import { LABEL_BYTES } from '../protocol/post/labels.ts';
import { FORMAT_NAME } from './archive/format.ts';
import { inviteFromJson, isNetworkFile } from './invite/network-file.ts';

/** UTF-16 takes two bytes a character. */
export const MAX_CONFIG_BYTES = 2 * MAX_JSON_CHARS;
const SIZE_UNITS = ['bytes', 'KiB', 'MiB', 'GiB', 'TiB'];

/** What a file's first meaningful line looks like in formats that we do not read. */
const OTHER_FORMATS = { TOML: /^(\[\[?[a-z][\w.-]*\]\]?|[\w.-]+ *=.*)$/i, YAML: /^(---|[\w.-]+ *:( .*)?)$/ };

export interface ConfigDescription {
  /** Rows of a label and a sentence. */
  readonly summary: readonly (readonly [label: string, text: string])[];
  /** Every parameter, with 64-bit amounts as decimal strings. */
  readonly json: Readonly<Record<string, unknown>>;
  readonly warnings: readonly string[];
}

/** The JSON of a config file, for `readConfig`. A file of another format is refused as `config.unreadable`. */
export function parseConfigFile(bytes: Uint8Array): Json {
  demand(bytes.length <= MAX_CONFIG_BYTES, 'config.unreadable', 'the file is too large to be a config');
  demand(
    bytes[0] !== 0x1f,
    'config.unreadable',
    'this is a gzip file; for an archive, use "meshlight verify"',
  );
  const text = decodeText(bytes);
  const firstLine = /^[ \t]*([^#\s].{0,200})/m.exec(text)?.[1].trim() ?? '';
  for (const [format, pattern] of Object.entries(OTHER_FORMATS)) {
    demand(!pattern.test(firstLine), 'config.unreadable', `this looks like ${format}; convert it to JSON`);
  }
  demand(
    !firstLine.includes(`"format":"${FORMAT_NAME}"`),
    'config.unreadable',
    'this is an archive; use "meshlight verify"',
  );
  return parseJson(text);
}

export function describeConfig(bytes: Uint8Array): ConfigDescription {
  const file = parseConfigFile(bytes);
  const invite = isNetworkFile(file) ? inviteFromJson(file) : null;
  const config = readConfig(invite?.config ?? file);
  const fingerprint = fingerprintOf(config.params, invite?.beacons);
  return {
    summary: summarise(config, fingerprint),
    json: toJson(config, fingerprint),
    warnings: config.warnings,
  };
}

function toJson({ preset, params, warnings }: NetworkConfig, fingerprint: string): Record<string, unknown> {
  const { genesisId, genesisTimeMs, genesisAccounts, ...rest } = params;
  const accounts = [...genesisAccounts].sort(([a], [b]) => compareIds(a, b));
  const whole = {
    genesisId,
    fingerprint,
    preset,
    genesisTime: new Date(genesisTimeMs).toISOString(),
    ...rest,
    genesisAccounts: Object.fromEntries(
      accounts.map(([address, balance]) => [formatAddress(address, params.hrp), balance]),
    ),
    warnings,
  };
  return JSON.parse(
    JSON.stringify(whole, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value)),
  ) as Record<string, unknown>;
}

function summarise({ preset, params }: NetworkConfig, fingerprint: string): ConfigDescription['summary'] {
  const { post, poet, tortoise, layerMs, layersPerEpoch } = params;
  const funds = [...params.genesisAccounts.values()].reduce((sum, balance) => sum + balance, 0n);
  return [
    ['Preset', preset],
    ['Genesis id', params.genesisId],
    ['Fingerprint', fingerprint],
    [
      'Genesis',
      `${new Date(params.genesisTimeMs).toISOString()}, labelled ${JSON.stringify(params.genesisExtraData)}`,
    ],
    [
      'Accounts',
      `${params.genesisAccounts.size} holding ${formatSmh(funds)} SMH; addresses start with ${params.hrp}1`,
    ],
    ['Layers', `${formatDuration(layerMs)} each, with ${params.layerSize} proposal slots on average`],
    [
      'Epochs',
      `${layersPerEpoch} layers, or ${formatDuration(layerMs * layersPerEpoch)}; blocks begin in layer ${2 * layersPerEpoch}`,
    ],
    [
      'Blocks',
      `up to ${params.blockGasLimit} gas, certified by a committee of ${params.certificateCommittee}`,
    ],
    [
      'Space',
      `${post.minUnits} to ${post.maxUnits} units of ${describeSize(post.labelsPerUnit * LABEL_BYTES)}`,
    ],
    [
      'Proofs',
      `K1 ${post.k1}, K2 ${post.k2}, scrypt N ${post.scryptN}, k2pow below ${post.powDifficulty.slice(0, 16)}…`,
    ],
    [
      'PoET',
      `rounds start ${formatDuration(poet.phaseShiftMs)} into an epoch, after a gap of ${formatDuration(poet.cycleGapMs)}`,
    ],
    ['Hare', describeHare(params)],
    ['Tortoise', `hdist ${tortoise.hdist}, zdist ${tortoise.zdist}, window of ${tortoise.windowSize} layers`],
    ['Beacon', describeBeacon(params)],
  ];
}

/** In the largest unit that keeps it exact. */
function describeSize(bytes: number): string {
  const power = SIZE_UNITS.findLastIndex((_, i) => bytes % 1024 ** i === 0);
  return `${bytes / 1024 ** power} ${SIZE_UNITS[power]}`;
}

function describeHare({ hare }: NetworkParams): string {
  if (hare.disableLayer <= hare.enableLayer) return 'off';
  const { committeeUpgrade: upgrade } = hare;
  const change = upgrade ? ` (${upgrade.size} from layer ${upgrade.layer})` : '';
  return `committee of ${hare.committee}${change}, rounds of ${formatDuration(hare.roundMs)}, from layer ${hare.enableLayer}`;
}

function describeBeacon({ beacon, standaloneBeacon }: NetworkParams): string {
  const first = standaloneBeacon
    ? `epoch 2 has ${standaloneBeacon}`
    : 'the operator supplies that of epoch 2';
  return beacon.rounds === 0
    ? `${first}, and every later one`
    : `${beacon.rounds} voting rounds an epoch; ${first}`;
}
