/**
 * The bodies of the Go PoET's REST API (poet: rpc/api/v1/api.proto), in protobuf's JSON mapping: bytes are base64,
 * 64-bit numbers are strings, a field may go by either of two names, and a zero may be left out.
 */
import { base64, base64nopad } from '@scure/base';
import type { FinishedRound, Registration } from '../../node/poet/client.ts';
import { fromHex, MAX_U64, toHex } from '../../protocol/codec/bytes.ts';
import { decode, encode } from '../../protocol/codec/scale.ts';
import { isJsonObject, type Json, type JsonObject } from '../../protocol/codec/text.ts';
import { SIGNATURE_BYTES } from '../../protocol/crypto/signing.ts';
import { demand, InvalidError } from '../../protocol/errors.ts';
import { membershipRoot, OPENED_LEAVES, poetProofMessageCodec } from '../../protocol/poet/index.ts';
import type { PowParams } from './pow.ts';

/** The `code` of an error body, with the HTTP status that goes with it. */
export const RPC_STATUS = {
  invalidArgument: { code: 3, http: 400 },
  notFound: { code: 5, http: 404 },
  alreadyExists: { code: 6, http: 409 },
  resourceExhausted: { code: 8, http: 429 },
  failedPrecondition: { code: 9, http: 400 },
} as const;

export const STALE_POW_MESSAGE = 'invalid proof of work parameters';

export interface PoetInfo {
  readonly serviceKey: Uint8Array;
  readonly phaseShiftMs: number;
  readonly cycleGapMs: number;
}

export interface Submission extends Omit<Registration, 'round'> {
  /** What the signature covers ahead of the challenge. */
  readonly prefix: Uint8Array;
  readonly pow: PowParams;
  readonly nonce: bigint;
  /** The round must end by then. */
  readonly deadlineMs: number;
}

const MAX_PREFIX_BYTES = 256;
const MAX_MEMBERS = 65_536;
const MAX_PROOF_NODES = 36 * OPENED_LEAVES;

class Fields {
  private readonly fields: JsonObject;

  constructor(value: Json) {
    demand(isJsonObject(value), 'poet.malformed', 'a PoET message must be a JSON object');
    this.fields = value;
  }

  get(name: string): Json | undefined {
    return (
      this.fields[name] ??
      this.fields[name.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`)] ??
      undefined
    );
  }

  child(name: string): Fields {
    return new Fields(this.get(name) ?? {});
  }

  bytes(name: string, min: number, max = min): Uint8Array {
    return readBytes(this.get(name) ?? '', name, min, max);
  }

  hashes(name: string, limit: number): Uint8Array[] {
    const items = this.get(name) ?? [];
    if (!Array.isArray(items) || items.length > limit)
      throw malformed(name, `a list of at most ${limit} hashes`);
    return items.map((item: Json) => readBytes(item, name, 32, 32));
  }

  uint(name: string): bigint {
    const digits = this.text(name, '0');
    if (!/^\d{1,20}$/.test(digits) || BigInt(digits) > MAX_U64) throw malformed(name, 'a whole number');
    return BigInt(digits);
  }

  durationMs(name: string): number {
    const text = this.text(name, '0s');
    if (!/^-?\d{1,12}(\.\d{1,9})?s$/.test(text)) throw malformed(name, 'a duration such as "30s"');
    return Math.round(parseFloat(text) * 1000);
  }

  text(name: string, zero: string): string {
    const value = this.get(name) ?? zero;
    if (typeof value === 'object') throw malformed(name, 'a plain value');
    return String(value);
  }
}

function malformed(name: string, expected: string): InvalidError {
  return new InvalidError('poet.malformed', `"${name}" must be ${expected}`);
}

function readBytes(value: Json, name: string, min: number, max: number): Uint8Array {
  try {
    if (typeof value === 'string' && value.length <= 2 * max) {
      const bytes = base64nopad.decode(value.replaceAll('-', '+').replaceAll('_', '/').replace(/==?$/, ''));
      if (bytes.length >= min && bytes.length <= max) return bytes;
    }
  } catch {
    // Refused below.
  }
  throw malformed(name, `${min === max ? min : `at most ${max}`} bytes in base64`);
}

const hexToBase64 = (hex: string): string => base64.encode(fromHex(hex));
const durationOf = (ms: number): string => `${(ms / 1000).toFixed(ms % 1000 === 0 ? 0 : 3)}s`;

export function writeInfo({ serviceKey, phaseShiftMs, cycleGapMs }: PoetInfo): JsonObject {
  return {
    servicePubkey: base64.encode(serviceKey),
    phaseShift: durationOf(phaseShiftMs),
    cycleGap: durationOf(cycleGapMs),
    certifier: null,
  };
}

export function readInfo(body: Json): PoetInfo {
  const fields = new Fields(body);
  return {
    serviceKey: fields.bytes('servicePubkey', 32),
    phaseShiftMs: fields.durationMs('phaseShift'),
    cycleGapMs: fields.durationMs('cycleGap'),
  };
}

export function writePowParams({ challenge, difficulty }: PowParams): JsonObject {
  return { powParams: { difficulty, challenge: base64.encode(challenge) } };
}

export function readPowParams(body: Json): PowParams {
  const fields = new Fields(body).child('powParams');
  return {
    challenge: fields.bytes('challenge', 0, MAX_PREFIX_BYTES),
    difficulty: Number(fields.uint('difficulty')),
  };
}

export function writeSubmission(submission: Submission): JsonObject {
  return {
    nonce: String(submission.nonce),
    ...writePowParams(submission.pow),
    prefix: base64.encode(submission.prefix),
    challenge: hexToBase64(submission.challenge),
    pubkey: hexToBase64(submission.nodeId),
    signature: base64.encode(submission.signature),
    deadline: new Date(submission.deadlineMs).toISOString(),
  };
}

export function readSubmission(body: Json): Submission {
  const fields = new Fields(body);
  const deadline = fields.text('deadline', '');
  // Go's zero time stands for no deadline.
  const deadlineMs = /^(0001-01-01T00:00:00Z)?$/.test(deadline) ? Infinity : Date.parse(deadline);
  if (Number.isNaN(deadlineMs)) throw malformed('deadline', 'a date and time');
  return {
    nonce: fields.uint('nonce'),
    pow: readPowParams(body),
    prefix: fields.bytes('prefix', 0, MAX_PREFIX_BYTES),
    challenge: toHex(fields.bytes('challenge', 32)),
    nodeId: toHex(fields.bytes('pubkey', 32)),
    signature: fields.bytes('signature', SIGNATURE_BYTES),
    deadlineMs,
  };
}

/** Despite its name, `roundEnd` is the time that is left. */
export function writeReceipt(round: number, remainingMs: number): JsonObject {
  return { roundId: String(round), roundEnd: durationOf(remainingMs) };
}

export function readReceiptRound(body: Json): number {
  const fields = new Fields(body);
  if (fields.get('roundId') === undefined) throw malformed('roundId', 'given');
  return Number(fields.uint('roundId'));
}

export function writeProof({ message, members }: FinishedRound): JsonObject {
  const { proof, serviceId } = decode(poetProofMessageCodec, message);
  const inBase64 = (hashes: readonly Uint8Array[]): string[] => hashes.map((hash) => base64.encode(hash));
  return {
    proof: {
      proof: {
        root: base64.encode(proof.root),
        provenLeaves: inBase64(proof.leaves),
        proofNodes: inBase64(proof.nodes),
      },
      members: members.map(hexToBase64),
      leaves: String(proof.leafCount),
    },
    pubkey: base64.encode(serviceId),
  };
}

/** Assembles the message as a Go node does, so that both hold the same bytes. The work is not checked here. */
export function readProof(body: Json, round: number): FinishedRound {
  const fields = new Fields(body);
  const outer = fields.child('proof');
  const tree = outer.child('proof');
  const members = outer.hashes('members', MAX_MEMBERS).map(toHex);
  const message = encode(poetProofMessageCodec, {
    proof: {
      root: tree.bytes('root', 32),
      leaves: tree.hashes('provenLeaves', OPENED_LEAVES),
      nodes: tree.hashes('proofNodes', MAX_PROOF_NODES),
      leafCount: outer.uint('leaves'),
    },
    serviceId: fields.bytes('pubkey', 0, 32),
    roundId: String(round),
    statement: membershipRoot(members),
    signature: new Uint8Array(SIGNATURE_BYTES),
  });
  return { message, members };
}
