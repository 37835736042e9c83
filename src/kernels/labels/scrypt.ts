/**
 * The label function's constants, shared by the WASM and WGSL kernels.
 *
 * A label is scrypt (r = p = 1) with ChaCha20/8 in place of Salsa20/8 and Keccak-512, with its original padding,
 * in place of SHA-256. The password is `commitment ‖ index ‖ 32 zero bytes`, exactly one Keccak block; the salt is empty.
 */
import { demand } from '../../protocol/errors.ts';
import { demandScryptN } from '../../protocol/post/labels.ts';
import { times } from '../wasm/encoding.ts';

/** ROMix fills a table of N such blocks, then reads it at random. */
export const BLOCK_BYTES = 128;
export const COMMITMENT_BYTES = 32;
export const CHACHA_DOUBLE_ROUNDS = 4;

/** 32 MiB of result. */
const MAX_LABELS_PER_CALL = 2 ** 20;

export function demandLabelRequest(commitment: Uint8Array, scryptN: number, count: number): void {
  demand(commitment.length === COMMITMENT_BYTES, 'labels.commitment', 'a commitment has 32 bytes');
  demandScryptN(scryptN);
  demand(
    Number.isInteger(count) && count >= 0 && count <= MAX_LABELS_PER_CALL,
    'labels.count',
    `${count} labels were asked for at once, where the limit is ${MAX_LABELS_PER_CALL}`,
  );
}

export const KECCAK_LANES = 25;
export const KECCAK_RATE_LANES = 9;

/** FIPS 202, algorithm 5. */
function roundConstants(): bigint[] {
  let register = 1;
  return times(24, () => {
    let constant = 0n;
    for (let bit = 0; bit < 7; bit++) {
      if (register & 1) constant |= 1n << BigInt(2 ** bit - 1);
      register = (register << 1) ^ (register & 0x80 ? 0x171 : 0);
    }
    return constant;
  });
}

/** FIPS 202, algorithms 2 and 3: for each lane after ρ and π, the lane it came from and how far that was rotated. */
function laneMoves(): { from: number; rotation: number }[] {
  const moves = [{ from: 0, rotation: 0 }];
  for (let step = 1, x = 1, y = 0; step < KECCAK_LANES; step++) {
    const from = x + 5 * y;
    [x, y] = [y, (2 * x + 3 * y) % 5];
    moves[x + 5 * y] = { from, rotation: ((step * (step + 1)) / 2) % 64 };
  }
  return moves;
}

export const KECCAK_ROUND_CONSTANTS = roundConstants();
export const KECCAK_LANE_MOVES = laneMoves();

/** The lane `steps` further along the same row, wrapping round. */
export function alongRow(lane: number, steps: number): number {
  return lane - (lane % 5) + ((lane + steps) % 5);
}
