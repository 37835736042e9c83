/**
 * What labels mean to the rules. A label is scrypt over a commitment and an index (`kernels/labels`): its first 16
 * bytes are stored and proved, and all 32 decide whether the index may serve as the identity's VRF nonce.
 */
import { fromHex, readUintBE, wrapU64 } from '../codec/bytes.ts';
import { hash } from '../crypto/hash.ts';
import { demand } from '../errors.ts';
import type { AtxId, NodeId } from '../ids.ts';
import { FULL_LABEL_BYTES } from '../work.ts';

export const LABEL_BYTES = 16;

export const MAINNET_SCRYPT_N = 8192;
/** Each label being made then needs 128 MiB. */
export const MAX_SCRYPT_N = 2 ** 20;

export function demandScryptN(scryptN: number): void {
  demand(
    scryptN >= 2 && scryptN <= MAX_SCRYPT_N && Number.isInteger(Math.log2(scryptN)),
    'post.scrypt-n',
    `scrypt N is ${scryptN}, and must be a power of two from 2 to ${MAX_SCRYPT_N}`,
  );
}

export interface PostIdentity {
  readonly nodeId: NodeId;
  readonly commitmentAtx: AtxId;
}

export function commitmentOf({ nodeId, commitmentAtx }: PostIdentity): Uint8Array {
  return hash(fromHex(nodeId), fromHex(commitmentAtx));
}

export function countLabels(numUnits: number, labelsPerUnit: number): bigint {
  return wrapU64(BigInt(numUnits) * BigInt(labelsPerUnit));
}

export function fullLabelAt(fullLabels: Uint8Array, position: number): Uint8Array {
  return fullLabels.subarray(position * FULL_LABEL_BYTES, (position + 1) * FULL_LABEL_BYTES);
}

/** Cuts each full label to the part that is stored. */
export function storedLabels(fullLabels: Uint8Array): Uint8Array {
  const stored = new Uint8Array((fullLabels.length / FULL_LABEL_BYTES) * LABEL_BYTES);
  for (let from = 0, to = 0; to < stored.length; from += FULL_LABEL_BYTES, to += LABEL_BYTES) {
    for (let i = 0; i < LABEL_BYTES; i++) stored[to + i] = fullLabels[from + i];
  }
  return stored;
}

/** The place of the lowest among labels of that width, and of the first if they tie. There must be one. */
export function lowestLabel(labels: Uint8Array, labelBytes: number): number {
  let lowest = 0;
  for (let at = labelBytes; at < labels.length; at += labelBytes) {
    let i = 0;
    while (i < labelBytes - 1 && labels[at + i] === labels[lowest + i]) i++;
    if (labels[at + i] < labels[lowest + i]) lowest = at;
  }
  return lowest / labelBytes;
}

/** About eight labels of an allocation qualify. Go multiplies by eight after it has rounded down. */
export function qualifiesAsVrfNonce(fullLabel: Uint8Array, numLabels: bigint): boolean {
  return readUintBE(fullLabel) < (2n ** 256n / numLabels) * 8n;
}
