/** What the page remembers about the sandbox beyond the sandbox's own state. */
import type { Store } from '../../node/ports.ts';
import { decodeStored, encodeStored } from '../../node/stored-json.ts';
import type { LabelPreference, LabelTrial } from './label-engine.ts';

const KEY = 'browser/sandbox-options';
const FORMAT_VERSION = 1;

export interface SandboxOptions {
  readonly isPaused: boolean;
  readonly labelPreference: LabelPreference;
  readonly labelTrial: LabelTrial | null;
}

export const DEFAULT_OPTIONS: SandboxOptions = { isPaused: false, labelPreference: 'auto', labelTrial: null };

export async function loadOptions(store: Store): Promise<SandboxOptions> {
  const bytes = await store.get(KEY);
  return bytes ? decodeStored(FORMAT_VERSION, bytes, "the sandbox's options") : DEFAULT_OPTIONS;
}

/** Null forgets them. */
export function saveOptions(store: Store, options: SandboxOptions | null): Promise<void> {
  return store.write([[KEY, options && encodeStored(FORMAT_VERSION, options)]]);
}
