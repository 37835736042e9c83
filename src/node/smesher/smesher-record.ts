/** What an identity must remember across restarts so as never to contradict itself. `docs/storage.md` has the format. */
import { base64 } from '@scure/base';
import { type AtxChallenge, atxChallengeCodec } from '../../protocol/activation/wire.ts';
import { decode, encode } from '../../protocol/codec/scale.ts';
import type { AtxId } from '../../protocol/ids.ts';
import type { Store } from '../ports.ts';
import { decodeStored, encodeStored } from '../stored-json.ts';

export interface SignedAtx {
  readonly atx: Uint8Array;
  readonly poetProof: Uint8Array;
}

interface Fields {
  readonly commitment: AtxId | null;
  /** The size of the complete PoST data; zero until there is any. */
  readonly readyUnits: number;
  readonly challenge: string | null;
  /** Every ATX from this publish epoch on was signed here. */
  readonly signedSince?: number | null;
  readonly signed: { readonly atx: string; readonly poetProof: string } | null;
}

const VERSION = 1;

export class SmesherRecord {
  private constructor(
    private readonly store: Store,
    private readonly key: string,
    private fields: Fields,
  ) {}

  static async load(store: Store, key: string): Promise<SmesherRecord> {
    const bytes = await store.get(key);
    const fields = bytes
      ? decodeStored<Fields>(VERSION, bytes, 'a smesher')
      : { commitment: null, readyUnits: 0, challenge: null, signed: null };
    return new SmesherRecord(store, key, fields);
  }

  get commitment(): AtxId | null {
    return this.fields.commitment;
  }

  get readyUnits(): number {
    return this.fields.readyUnits;
  }

  /** The one that is registered, or about to be, and has no ATX yet. */
  get challenge(): AtxChallenge | null {
    const { challenge } = this.fields;
    return challenge === null ? null : decode(atxChallengeCodec, base64.decode(challenge));
  }

  /** The last ATX that was signed, whether or not anyone has seen it. */
  get signed(): SignedAtx | null {
    const { signed } = this.fields;
    return signed && { atx: base64.decode(signed.atx), poetProof: base64.decode(signed.poetProof) };
  }

  hasSigned(publishEpoch: number): boolean {
    return publishEpoch >= (this.fields.signedSince ?? Infinity);
  }

  /** For an identity that has been used elsewhere: what was prepared here must never go out. */
  disown(): Promise<void> {
    return this.save({ challenge: null, signed: null, signedSince: null });
  }

  saveCommitment(commitment: AtxId): Promise<void> {
    return this.save({ commitment });
  }

  saveReadyUnits(readyUnits: number): Promise<void> {
    return this.save({ readyUnits });
  }

  saveChallenge(challenge: AtxChallenge | null): Promise<void> {
    return this.save({ challenge: challenge && base64.encode(encode(atxChallengeCodec, challenge)) });
  }

  saveSigned({ atx, poetProof }: SignedAtx, publishEpoch: number): Promise<void> {
    return this.save({
      signedSince: this.fields.signedSince ?? publishEpoch,
      challenge: null,
      signed: { atx: base64.encode(atx), poetProof: base64.encode(poetProof) },
    });
  }

  private save(change: Partial<Fields>): Promise<void> {
    this.fields = { ...this.fields, ...change };
    return this.store.write([[this.key, encodeStored(VERSION, this.fields)]]);
  }
}
