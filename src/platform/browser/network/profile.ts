/** What the page remembers about the visitor on one network, beyond the node's own state. */
import type { Host } from '../../../node/host.ts';
import { decodeStored, encodeStored } from '../../../node/stored-json.ts';
import { toHex } from '../../../protocol/codec/bytes.ts';
import type { LabelPreference, LabelTrial } from '../label-engine.ts';

const KEY = 'browser/profile';
const FORMAT_VERSION = 1;
const SEED_BYTES = 32;

export interface Profile {
  /** In hex. The smesher's key, made on joining so that the visitor has an address from the start. */
  readonly seed: string;
  /** In bech32. Null means the wallet of that key. */
  readonly address: string | null;
  readonly labelPreference: LabelPreference;
  readonly labelTrial: LabelTrial | null;
}

export async function loadProfile(host: Host): Promise<Profile> {
  const bytes = await host.store.get(KEY);
  if (bytes) return decodeStored(FORMAT_VERSION, bytes, 'your key for this network');
  const seed = toHex(host.randomBytes(SEED_BYTES));
  const profile: Profile = { seed, address: null, labelPreference: 'auto', labelTrial: null };
  await saveProfile(host, profile);
  return profile;
}

export function saveProfile({ store }: Host, profile: Profile): Promise<void> {
  return store.write([[KEY, encodeStored(FORMAT_VERSION, profile)]]);
}
