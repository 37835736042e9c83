/**
 * `postdata_metadata.json`, written byte for byte as postcli writes it. People edit this file by hand, so reading
 * trusts nothing and names the field at fault. It does not record scrypt's N.
 */
import { base64 } from '@scure/base';
import { fromHex, MAX_U64, toHex, utf8 } from '../codec/bytes.ts';
import { decodeText, isJsonObject, type Json, parseJson, quote, stringifyJson } from '../codec/text.ts';
import { demand, InvalidError } from '../errors.ts';
import { LABEL_BYTES, type PostIdentity } from './labels.ts';
import { MAX_UNITS, MIN_FILE_BYTES, type PostSize } from './layout.ts';

export const METADATA_FILE = 'postdata_metadata.json';
export const MAX_METADATA_BYTES = 65_536;

export interface PostMetadata extends PostIdentity, PostSize {
  /** The index of the lowest label that qualifies as a VRF nonce, once there is one. */
  readonly nonce: bigint | null;
  /** That label's stored part, in hex. Older files lack it. */
  readonly nonceValue: string | null;
  /** How far the search for a nonce has gone past the end of the data. */
  readonly lastPosition: bigint | null;
}

const ID_BYTES = 32;
const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function formatMetadata(metadata: PostMetadata): Uint8Array {
  const fields = {
    NodeId: base64.encode(fromHex(metadata.nodeId)),
    CommitmentAtxId: base64.encode(fromHex(metadata.commitmentAtx)),
    LabelsPerUnit: metadata.labelsPerUnit,
    NumUnits: metadata.numUnits,
    MaxFileSize: metadata.maxFileSize,
    Nonce: metadata.nonce,
    NonceValue: metadata.nonceValue,
    LastPosition: metadata.lastPosition,
  };
  const lines = Object.entries(fields)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => `\t"${name}": ${stringifyJson(value)}`);
  return utf8(`{\n${lines.join(',\n')}\n}`);
}

/** Refuses with `post.metadata`, and with `details.field` where one field is at fault. */
export function parseMetadata(bytes: Uint8Array): PostMetadata {
  const fields = new Fields(readObject(bytes));
  // Released versions of postcli write neither field. Either marks a layout that this reader would misread.
  if ((fields.integer('Version') ?? 0n) > 1n) refuse('Version', 'is newer than Meshlight can read');
  if ((fields.integer('BitsPerLabel') ?? 128n) !== 128n) refuse('BitsPerLabel', 'must be 128');
  return {
    nodeId: fields.id('NodeId'),
    commitmentAtx: fields.id('CommitmentAtxId'),
    labelsPerUnit: fields.size('LabelsPerUnit', 1n, MAX_SAFE),
    numUnits: fields.size('NumUnits', 1n, BigInt(MAX_UNITS)),
    maxFileSize: fields.size('MaxFileSize', BigInt(MIN_FILE_BYTES), MAX_SAFE),
    nonce: fields.integer('Nonce'),
    nonceValue: fields.label('NonceValue'),
    lastPosition: fields.integer('LastPosition'),
  };
}

function readObject(bytes: Uint8Array): [string, Json][] {
  try {
    demand(
      bytes.length <= MAX_METADATA_BYTES,
      'json.size',
      `the file is over ${MAX_METADATA_BYTES} bytes long`,
    );
    const value = parseJson(decodeText(bytes));
    demand(isJsonObject(value), 'json.syntax', 'it must hold one JSON object');
    return Object.entries(value);
  } catch (error) {
    if (!(error instanceof InvalidError)) throw error;
    throw new InvalidError('post.metadata', `${METADATA_FILE}: ${error.message}`);
  }
}

function refuse(field: string, fault: string): never {
  throw new InvalidError('post.metadata', `${METADATA_FILE}: ${field} ${fault}`, { field });
}

class Fields {
  constructor(private readonly entries: readonly [string, Json][]) {}

  integer(name: string, min = 0n, max = MAX_U64): bigint | null {
    const text = this.text(name);
    if (text === null) return null;
    if (/^\d{1,20}$/.test(text) && BigInt(text) >= min && BigInt(text) <= max) return BigInt(text);
    return refuse(name, `is ${quote(text)}, and must be a whole number from ${min} to ${max}`);
  }

  size(name: string, min: bigint, max: bigint): number {
    return Number(this.integer(name, min, max) ?? refuse(name, 'is missing'));
  }

  id(name: string): string {
    const text = this.text(name) ?? refuse(name, 'is missing');
    if (/^(0x)?[\da-f]{64}$/i.test(text)) {
      refuse(name, `is in hex, and must be in base64: "${base64.encode(fromHex(text.slice(-64)))}"`);
    }
    if (/^[a-zA-Z\d+/]{42}[AEIMQUYcgkosw048]=$/.test(text)) return toHex(base64.decode(text));
    return refuse(name, `is ${quote(text)}, and must be ${ID_BYTES} bytes in base64`);
  }

  label(name: string): string | null {
    const text = this.text(name);
    if (text === null || /^[\da-f]{32}$/i.test(text)) return text?.toLowerCase() ?? null;
    return refuse(name, `is ${quote(text)}, and must be ${LABEL_BYTES} bytes in hex`);
  }

  /** Go matches names in any letter case. Null stands for absent, null and empty. */
  private text(name: string): string | null {
    const found = this.entries.filter(([key]) => key.trim().toLowerCase() === name.toLowerCase());
    if (found.length > 1) refuse(name, 'appears more than once');
    const value = found[0]?.[1] ?? '';
    return (typeof value === 'string' ? value.trim() : stringifyJson(value)) || null;
  }
}
