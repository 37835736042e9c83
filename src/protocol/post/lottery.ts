/**
 * The test that a label must pass to enter a proof, shared by prover and verifier. For each nonce a label draws a
 * 64-bit number and wins if that is below the difficulty, which about K1 labels of an allocation do. One AES block
 * gives the top byte for all 16 nonces of a group; only on a tie does a second cipher give the other 56 bits.
 */
import { ecb } from '@noble/ciphers/aes.js';
import { uintLE } from '../codec/bytes.ts';
import { hash } from '../crypto/hash.ts';
import { demand } from '../errors.ts';
import { LABEL_BYTES } from './labels.ts';

export const NONCES_PER_GROUP = 16;
/** k2pow hashes the group as one byte. */
export const NONCE_GROUPS = 256;

const AES_KEY_BYTES = 16;
const TIE_BREAK_BITS = 56;

interface Win {
  readonly nonce: number;
  /** The label's place among those drawn. */
  readonly position: number;
}

export function provingDifficulty(k1: number, numLabels: bigint): bigint {
  demand(
    numLabels > k1,
    'post.units',
    `a proof needs more than K1 = ${k1} labels, and there are ${numLabels}`,
  );
  return (BigInt(k1) << 64n) / numLabels;
}

/** The draws of one nonce group. */
export class LabelLottery {
  private readonly keyParts: Uint8Array[];
  private readonly topByte: number;
  private readonly lowBits: bigint;
  private readonly groupKey: Uint8Array;
  private readonly tieBreakKeys: Uint8Array[] = [];

  constructor(
    challenge: Uint8Array,
    private readonly nonceGroup: number,
    readonly pow: bigint,
    difficulty: bigint,
  ) {
    this.keyParts = [challenge, uintLE(nonceGroup, 4), uintLE(pow, 8)];
    this.groupKey = keyOf(...this.keyParts);
    this.topByte = Number(difficulty >> BigInt(TIE_BREAK_BITS));
    this.lowBits = BigInt.asUintN(TIE_BREAK_BITS, difficulty);
  }

  /** Every win among these stored labels. Each nonce's wins are in order of position. */
  draw(labels: Uint8Array): Win[] {
    const topBytes = encrypt(this.groupKey, labels);
    const wins: Win[] = [];
    const tiesBySlot = Array.from({ length: NONCES_PER_GROUP }, (): number[] => []);
    const { topByte } = this;
    for (let at = 0; at < topBytes.length; at++) {
      if (topBytes[at] > topByte) continue;
      const slot = at % NONCES_PER_GROUP;
      const position = (at - slot) / LABEL_BYTES;
      if (topBytes[at] === topByte) tiesBySlot[slot].push(position);
      else wins.push({ nonce: this.nonceOf(slot), position });
    }
    return wins
      .concat(tiesBySlot.flatMap((positions, slot) => this.breakTies(labels, slot, positions)))
      .sort((a, b) => a.position - b.position);
  }

  /** All of a nonce's ties go through AES at once, since each call expands the key anew. */
  private breakTies(labels: Uint8Array, slot: number, positions: readonly number[]): Win[] {
    if (positions.length === 0) return [];
    const nonce = this.nonceOf(slot);
    const tied = new Uint8Array(positions.length * LABEL_BYTES);
    positions.forEach((position, i) => {
      tied.set(labels.subarray(position * LABEL_BYTES, (position + 1) * LABEL_BYTES), i * LABEL_BYTES);
    });
    this.tieBreakKeys[slot] ??= keyOf(...this.keyParts, uintLE(nonce, 4));
    const drawn = encrypt(this.tieBreakKeys[slot], tied);
    const view = new DataView(drawn.buffer, drawn.byteOffset);
    const lowBitsAt = (at: number): bigint => BigInt.asUintN(TIE_BREAK_BITS, view.getBigUint64(at, true));
    return positions
      .filter((_, i) => lowBitsAt(i * LABEL_BYTES) < this.lowBits)
      .map((position) => ({ nonce, position }));
  }

  private nonceOf(slot: number): number {
    return this.nonceGroup * NONCES_PER_GROUP + slot;
  }
}

function keyOf(...parts: Uint8Array[]): Uint8Array {
  return hash(...parts).subarray(0, AES_KEY_BYTES);
}

function encrypt(key: Uint8Array, blocks: Uint8Array): Uint8Array {
  return ecb(key, { disablePadding: true }).encrypt(blocks);
}
