/**
 * Lays a config file over its preset, as go-spacemesh's loader does: keys ignore letter case and may be
 * dotted, a null or an empty object counts as absent, and a map or list replaces the preset's whole.
 */
import { isLosslessNumber } from 'lossless-json';
import { isJsonObject, type JsonObject, parseJson, quote, stringifyJson } from '../codec/text.ts';
import { demand } from '../errors.ts';
import { LOCAL_PATHS } from './local-keys.ts';
import { CONSENSUS_KEYS, type ConsensusKey, type Preset, PRESETS } from './presets.ts';
import { refuse, Setting } from './values.ts';

const MAX_NAMED_UNKNOWN_KEYS = 50;
const READ_PATHS = new Set<string>(['preset', ...CONSENSUS_KEYS]);
const KNOWN_PATHS = new Set([...READ_PATHS, ...LOCAL_PATHS]);
const SECTIONS = new Set([...KNOWN_PATHS].flatMap(ancestorsOf));
const LONGEST_PATH = Math.max(...[...KNOWN_PATHS].map((path) => path.length));

function ancestorsOf(path: string): string[] {
  return [...path.matchAll(/\./g)].map((dot) => path.slice(0, dot.index));
}

export class Settings {
  readonly presetName: string;
  readonly warnings: string[] = [];
  private readonly preset: Preset;
  private readonly given = new Map<string, unknown>();
  private unknownKeys = 0;

  constructor(config: unknown) {
    demand(isJsonObject(config), 'config.type', 'a config must be a JSON object');
    this.collect('', config);
    const unnamed = this.unknownKeys - MAX_NAMED_UNKNOWN_KEYS;
    if (unnamed > 0) this.warnings.push(`${unnamed} more unknown keys are ignored`);

    const name = new Setting('preset', this.given.get('preset') ?? '');
    this.presetName = name.word() || 'mainnet';
    this.preset =
      PRESETS.get(this.presetName) ??
      name.expected(`one of ${[...PRESETS.keys()].join(', ')}`, 'config.preset');
  }

  get(key: ConsensusKey): Setting {
    if (this.given.has(key)) return new Setting(key, this.given.get(key));
    return new Setting(key, this.preset[key], ` (from the ${this.presetName} preset)`);
  }

  private collect(prefix: string, section: JsonObject): void {
    for (const [name, value] of Object.entries(section)) {
      if (value === null || value === undefined) continue;
      const path = prefix + name.trim().toLowerCase();
      if (READ_PATHS.has(path)) this.keep(path, value);
      else if (SECTIONS.has(path)) {
        if (!isJsonObject(value)) new Setting(path, value).expected('an object');
        else this.collect(`${path}.`, value);
      } else if (!KNOWN_PATHS.has(path)) this.noteUnknown(path);
    }
  }

  private keep(path: string, value: unknown): void {
    if (isJsonObject(value) && Object.values(value).every((field) => field === null)) return;
    if (this.given.has(path)) refuse('config.duplicate-key', path, 'is given twice, spelled in two ways');
    this.given.set(path, withPlainNumbers(value));
  }

  private noteUnknown(path: string): void {
    const owner = ancestorsOf(path.slice(0, LONGEST_PATH + 1)).find((ancestor) => KNOWN_PATHS.has(ancestor));
    if (owner !== undefined && READ_PATHS.has(owner)) {
      refuse('config.type', owner, `must be given whole, not as the dotted key ${quote(path)}`);
    }
    if (owner !== undefined || ++this.unknownKeys > MAX_NAMED_UNKNOWN_KEYS) return;
    const meant = CONSENSUS_KEYS.filter((key) => lastWordsOf(key) === lastWordsOf(path));
    const hint = meant.length === 1 ? `; did you mean ${meant[0]}?` : '';
    this.warnings.push(`the unknown key ${quote(path)} is ignored${hint}`);
  }
}

function lastWordsOf(path: string): string {
  return path.slice(path.lastIndexOf('.') + 1).replace(/[-_ ]/g, '');
}

/** Replaces lossless-json's number objects, which lie at most two levels deep in any setting. */
function withPlainNumbers(value: unknown, levels = 2): unknown {
  if (!isJsonObject(value) && isLosslessNumber(value)) return parseJson(stringifyJson(value));
  if (levels === 0) return value;
  if (Array.isArray(value)) return value.map((item) => withPlainNumbers(item, levels - 1));
  if (!isJsonObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, withPlainNumbers(item, levels - 1)]),
  );
}
