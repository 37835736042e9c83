/** Cuts a go-spacemesh config down to what every node must share. Hosts, paths and secrets cannot get through. */
import { type Json, type JsonObject, stringifyJson } from '../../protocol/codec/text.ts';
import { CONSENSUS_KEYS } from '../../protocol/config/presets.ts';
import { Settings } from '../../protocol/config/settings.ts';

type Section = Record<string, Json>;

/** The preset, and the consensus settings that differ from it. The result is a go-spacemesh config too. */
export function consensusConfigOf(config: unknown): JsonObject {
  const settings = new Settings(config);
  const preset = new Settings({ preset: settings.presetName });
  // To go-spacemesh, mainnet is the absence of a preset.
  const reduced: Section = settings.presetName === 'mainnet' ? {} : { preset: settings.presetName };
  for (const key of CONSENSUS_KEYS) {
    const value = settings.get(key).raw as Json;
    if (stringifyJson(value) === stringifyJson(preset.get(key).raw)) continue;
    const names = key.split('.');
    const section = names.slice(0, -1).reduce((parent, name) => (parent[name] ??= {}) as Section, reduced);
    section[names[names.length - 1]] = value;
  }
  return reduced;
}
