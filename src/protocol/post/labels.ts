/**
 * What labels mean to the rules. A label is scrypt over a commitment and an index (`kernels/labels`): its first 16
 * bytes are stored and proved, and all 32 decide whether the index may serve as the identity's VRF nonce.
 */
import { fromHex, readUintBE, wrapU64 } from '../codec/bytes.ts';
import { hash } from '../crypto/hash.ts';
import type { AtxId, NodeId } from '../ids.ts';
import { FULL_LABEL_BYTES } from '../work.ts';

export const LABEL_BYTES = 16;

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

/** About eight labels of an allocation qualify. Go multiplies by eight after it has rounded down. */
export function qualifiesAsVrfNonce(fullLabel: Uint8Array, numLabels: bigint): boolean {
  return readUintBE(fullLabel) < (2n ** 256n / numLabels) * 8n;
}
