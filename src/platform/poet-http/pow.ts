/** The proof of work that a PoET asks for with each registration (poet: shared/pow.go). */
import type { Registration } from '../../node/poet/client.ts';
import { concatBytes, fromHex, uintLE } from '../../protocol/codec/bytes.ts';
import { ripemd256 } from './ripemd256.ts';

export interface PowParams {
  readonly challenge: Uint8Array;
  /** Leading zero bits. */
  readonly difficulty: number;
}

type Subject = Pick<Registration, 'nodeId' | 'challenge'>;

const NONCE_BYTES = 8;
/** About a millisecond. */
const TRIES_PER_BREATH = 512;

function inputOf(pow: PowParams, { nodeId, challenge }: Subject, nonce: bigint): Uint8Array {
  return concatBytes(pow.challenge, fromHex(nodeId), fromHex(challenge), uintLE(nonce, NONCE_BYTES));
}

function leadingZeroBits(digest: Uint8Array): number {
  const at = digest.findIndex((byte) => byte !== 0);
  return at < 0 ? 8 * digest.length : 8 * at + Math.clz32(digest[at]) - 24;
}

export function isPowValid(pow: PowParams, subject: Subject, nonce: bigint): boolean {
  return leadingZeroBits(ripemd256(inputOf(pow, subject, nonce))) >= pow.difficulty;
}

/** The lowest nonce that will do. `breathe` lets other work in, and throws to give up. */
export async function findPowNonce(
  pow: PowParams,
  subject: Subject,
  breathe: () => Promise<void>,
): Promise<bigint> {
  const input = inputOf(pow, subject, 0n);
  const counter = new DataView(input.buffer, input.length - NONCE_BYTES);
  for (let nonce = 0; ; nonce++) {
    counter.setUint32(0, nonce, true);
    if (leadingZeroBits(ripemd256(input)) >= pow.difficulty) return BigInt(nonce);
    if (nonce % TRIES_PER_BREATH === 0) await breathe();
  }
}
