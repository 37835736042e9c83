/**
 * Checks a proof of sequential work, with the verdicts of poet v0.10.4. It trusts nothing in the message, and its
 * cost depends on the size of the message, never on the leaf count that it claims.
 */
import type { PoetSummary } from '../chain-view.ts';
import { equalBytes, fromHex } from '../codec/bytes.ts';
import { demand } from '../errors.ts';
import {
  hashLeaves,
  hashWorkNode,
  NODE_BYTES,
  openedIndices,
  type PoetHasher,
  referencePoetHasher,
} from './hashing.ts';
import { OPENED_LEAVES, type PoetProof, type PoetProofMessage } from './wire.ts';

interface Opening {
  readonly index: bigint;
  readonly leftSiblings: Uint8Array[];
}

/**
 * Folds the opened leaves and the listed nodes into a root, noting each leaf's left siblings on the way.
 * As in Go, a path ends where the listed nodes run out; the leaf count does not fix the height.
 */
function foldProof(
  statement: Uint8Array,
  { leaves, nodes }: PoetProof,
  openings: readonly Opening[],
): { root: Uint8Array; leavesUsed: number } {
  let leavesUsed = 0;
  let nodesUsed = 0;

  function climb(topHeight: number): Uint8Array {
    const first = leavesUsed++;
    let value = leaves[first];
    for (let height = 0, position = openings[first].index; height < topHeight; height++, position >>= 1n) {
      const split = leavesUsed;
      const siblingIsOpened =
        split < openings.length && openings[split].index >> BigInt(height) === (position ^ 1n);
      if (!siblingIsOpened && nodesUsed === nodes.length) break;
      const sibling = siblingIsOpened ? climb(height) : nodes[nodesUsed++];

      const onRight = (position & 1n) === 1n;
      const [left, right] = onRight ? [sibling, value] : [value, sibling];
      for (let i = onRight ? first : split; i < leavesUsed; i++) openings[i].leftSiblings.push(left);
      value = hashWorkNode(statement, left, right);
    }
    return value;
  }

  const root = climb(Infinity);
  return { root, leavesUsed };
}

export function verifyPoetProof(
  message: Pick<PoetProofMessage, 'proof' | 'statement'>,
  hasher: PoetHasher = referencePoetHasher,
): PoetSummary {
  const { proof } = message;
  const { leafCount, leaves } = proof;
  demand(
    leafCount >= OPENED_LEAVES,
    'poet.leaf-count',
    `the round has ${leafCount} leaves, fewer than the ${OPENED_LEAVES} that a proof must open`,
  );
  demand(
    leaves.length === OPENED_LEAVES,
    'poet.openings',
    `the proof opens ${leaves.length} leaves instead of ${OPENED_LEAVES}`,
  );

  const statement = fromHex(message.statement);
  const openings = openedIndices(proof.root, leafCount).map((index): Opening => ({
    index,
    leftSiblings: [],
  }));
  const { root, leavesUsed } = foldProof(statement, proof, openings);
  demand(
    leavesUsed === OPENED_LEAVES && equalBytes(root, proof.root),
    'poet.root',
    "the opened leaves do not lead to the proof's root",
  );

  const expected = hashLeaves(statement, openings, hasher);
  openings.forEach(({ index }, i) => {
    demand(
      equalBytes(leaves[i], expected.subarray(i * NODE_BYTES, (i + 1) * NODE_BYTES)),
      'poet.leaf',
      `leaf ${index} does not follow from the leaves before it`,
    );
  });
  return { statement: message.statement, leafCount };
}
