/** k2pow: the RandomX work that buys one group of proving nonces, harder in step with the allocation. */
import { concatBytes, fromHex, readUintBE, uintLE } from '../codec/bytes.ts';
import type { NodeId } from '../ids.ts';
import type { PostParams } from '../params.ts';
import type { PowHasher } from '../work.ts';

interface PowPuzzle {
  readonly nodeId: NodeId;
  readonly challenge: Uint8Array;
  readonly numUnits: number;
  readonly nonceGroup: number;
}

const HASHED_POW_BYTES = 7;
const HASHED_CHALLENGE_BYTES = 8;

export async function solvesK2pow(
  params: PostParams,
  hasher: PowHasher,
  { nodeId, challenge, numUnits, nonceGroup }: PowPuzzle,
  pow: bigint,
): Promise<boolean> {
  const input = concatBytes(
    uintLE(pow, HASHED_POW_BYTES),
    Uint8Array.of(nonceGroup),
    challenge.subarray(0, HASHED_CHALLENGE_BYTES),
    fromHex(nodeId),
  );
  const target = BigInt(`0x${params.powDifficulty}`) / BigInt(numUnits);
  return readUintBE(await hasher.k2powHash(input)) < target;
}
