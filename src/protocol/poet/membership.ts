/** The tree over the challenges registered in a PoET round. Its root is the statement that the round works on. */
import { fromHex, toHex } from '../codec/bytes.ts';
import { type Decoded, hexId, list, struct, u64 } from '../codec/scale.ts';
import { hash } from '../crypto/hash.ts';
import { invariant } from '../errors.ts';
import type { Hash32 } from '../ids.ts';
import { PADDING_NODE } from './hashing.ts';

const INNER_NODE_TAG = Uint8Array.of(1);

export const membershipCodec = struct({ siblings: list(hexId<Hash32>(32), 32), leafIndex: u64 });
export type Membership = Decoded<typeof membershipCodec>;

function parentOf(left: Uint8Array, right: Uint8Array): Uint8Array {
  return hash(INNER_NODE_TAG, left, right);
}

/** From the members up to the root. */
function levelsOf(members: readonly Hash32[]): Uint8Array[][] {
  const levels: Uint8Array[][] = [members.map((member) => fromHex(member))];
  for (let below = levels[0]; below.length > 1; below = levels[levels.length - 1]) {
    const parents: Uint8Array[] = [];
    for (let i = 0; i < below.length; i += 2) parents.push(parentOf(below[i], below[i + 1] ?? PADDING_NODE));
    levels.push(parents);
  }
  return levels;
}

/** A lone member is its own root, and a round without members has a root of zeros. */
export function membershipRoot(members: readonly Hash32[]): Hash32 {
  return toHex(levelsOf(members).pop()?.[0] ?? PADDING_NODE);
}

export function membershipPath(members: readonly Hash32[], index: number): Membership {
  invariant(index in members, `there is no member ${index}`);
  const siblings = levelsOf(members)
    .slice(0, -1)
    .map((level, height) => toHex(level[(index >> height) ^ 1] ?? PADDING_NODE));
  return { siblings, leafIndex: BigInt(index) };
}

/** As in Go, bits of the leaf index above the path are ignored. */
export function isMember(member: Hash32, { siblings, leafIndex }: Membership, statement: Hash32): boolean {
  const root = siblings.reduce<Uint8Array>(
    (value, sibling, height) =>
      (leafIndex >> BigInt(height)) & 1n
        ? parentOf(fromHex(sibling), value)
        : parentOf(value, fromHex(sibling)),
    fromHex(member),
  );
  return toHex(root) === statement;
}
