/** The key that postcli leaves beside the data: a seed and its public key, as 128 hex digits. No message shows it. */
import { fromHex, toHex, utf8 } from '../../protocol/codec/bytes.ts';
import { decodeText } from '../../protocol/codec/text.ts';
import type { Curve } from '../../protocol/crypto/signing.ts';
import { demand } from '../../protocol/errors.ts';
import type { NodeId } from '../../protocol/ids.ts';
import type { Folder } from '../ports.ts';

export const KEY_FILE = 'identity.key';
const OLD_KEY_FILE = 'key.bin';
const MAX_KEY_FILE_BYTES = 1024;

interface IdentityKey {
  readonly nodeId: NodeId;
  readonly seed: Uint8Array;
}

export function identityKeyOf(curve: Curve, seed: Uint8Array): IdentityKey {
  return { nodeId: toHex(curve.publicKey(seed)), seed };
}

/** Null if the folder has none. With `owner`, the key must be that identity's. */
export async function readIdentityKey(
  folder: Folder,
  curve: Curve,
  owner?: NodeId,
): Promise<IdentityKey | null> {
  const files = await folder.list();
  const name = [KEY_FILE, OLD_KEY_FILE].find((each) => files.has(each));
  if (name === undefined) return null;
  const bytes = await folder.read(name, 0, MAX_KEY_FILE_BYTES + 1);
  const digits = bytes.length > MAX_KEY_FILE_BYTES ? '' : decodeText(bytes).trim().toLowerCase();
  demand(
    /^[\da-f]{128}$/.test(digits),
    'post.key-format',
    `${name} must hold 128 hex digits and nothing else`,
  );
  const key = identityKeyOf(curve, fromHex(digits.slice(0, 64)));
  demand(
    digits.endsWith(key.nodeId),
    'post.key-halves',
    `${name} is damaged: its two halves do not belong together`,
  );
  demand(
    owner === undefined || owner === key.nodeId,
    'post.other-key',
    `${name} is the key of identity ${key.nodeId}, not of ${owner}. Put the right key in its place, or move it away`,
  );
  return key;
}

/** With no final newline, which go-spacemesh would refuse. */
export async function writeIdentityKey(folder: Folder, { seed, nodeId }: IdentityKey): Promise<void> {
  demand(
    !(await folder.list()).has(KEY_FILE),
    'post.key-exists',
    `${KEY_FILE} exists, and is never replaced`,
  );
  await folder.replace(KEY_FILE, utf8(toHex(seed) + nodeId));
}
