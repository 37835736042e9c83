/** Asks one peer over the seven fetch protocols. Replies are checked for form here, and for truth by the node. */
import type { FetchKind, LayerOpinion, Peer, PeerId } from '../../node/peers.ts';
import { lastGenesisLayer, layerAt } from '../../protocol/calendar.ts';
import { type Codec, decode, encode, u32 } from '../../protocol/codec/scale.ts';
import { certificateCodec } from '../../protocol/consensus/wire.ts';
import { hashId32 } from '../../protocol/crypto/hash.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import { type BlockId, padId, ZERO_ID_32 } from '../../protocol/ids.ts';
import { BoundedCache } from '../../protocol/state/bounded-cache.ts';
import type { Caller } from '../requests/caller.ts';
import type { RequestProtocol } from '../requests/framing.ts';
import * as wire from './wire.ts';

const ANNOUNCEMENT_LIFE_MS = 60_000;
const REMEMBERED_ANNOUNCEMENTS = 8192;
/** Half of the lane, so that one long list does not hold up an urgent request. */
const BATCHES_AT_ONCE = wire.FETCH.objects.pace.concurrent / 2;

type Found = Map<string, Uint8Array>;

function unsafe(message: string): never {
  throw new MeshlightError('fetch.unsafe', message);
}

export class FetchClient implements Peer {
  readonly id: PeerId;
  private readonly announced = new BoundedCache<number, { block: BlockId | null; atMs: number }>(
    REMEMBERED_ANNOUNCEMENTS,
  );

  constructor(private readonly caller: Caller) {
    this.id = caller.options.id;
  }

  async objects(kind: FetchKind, ids: readonly string[]): Promise<Found> {
    const wanted = [...new Set(ids)];
    const { batch } = wire.KINDS[kind];
    const found: Found = new Map();
    let next = 0;
    const work = async (): Promise<void> => {
      while (next < wanted.length) {
        const some = wanted.slice(next, (next += batch));
        for (const [id, bytes] of await this.someObjects(kind, some)) found.set(id, bytes);
      }
    };
    try {
      await Promise.all(Array.from({ length: BATCHES_AT_ONCE }, work));
    } finally {
      next = wanted.length;
    }
    if (found.size < wanted.length) this.caller.credit(found.size / wanted.length);
    return found;
  }

  atxIds(publishEpoch: number): Promise<string[]> {
    return this.list(wire.FETCH.atxIds, encode(u32, publishEpoch), wire.idListCodec);
  }

  ballotIds(layer: number): Promise<string[]> {
    return this.list(wire.FETCH.ballotIds, encode(u32, layer), wire.ballotIdsCodec);
  }

  maliciousIds(): Promise<string[]> {
    return this.list(wire.FETCH.maliciousIds, new Uint8Array(), wire.idListCodec);
  }

  async meshHashes(from: number, to: number, step: number): Promise<string[]> {
    const count = wire.layersOf({ from, to, step }).length;
    return this.caller.call(
      wire.FETCH.meshHashes,
      () => encode(wire.layerRangeCodec, { from, to, step }),
      (data) => {
        const hashes = decode(wire.meshHashesCodec, data);
        demand(hashes.length === count, 'fetch.hash-count', `${hashes.length} hashes for ${count} layers`);
        return [...hashes];
      },
    );
  }

  async opinion(layer: number): Promise<LayerOpinion> {
    const { params, now } = this.caller.options.context;
    if (layer <= lastGenesisLayer(params)) unsafe(`layer ${layer} belongs to genesis`);
    const { previousMeshHash, certified } = await this.caller.call(
      wire.FETCH.opinion,
      () => encode(wire.opinionRequestCodec, { layer, block: null }),
      (data) => decode(wire.opinionCodec, data),
    );
    this.announced.set(layer, { block: certified, atMs: now() });
    return { previousMeshHash: previousMeshHash === ZERO_ID_32 ? null : previousMeshHash, certified };
  }

  async certificate(layer: number, block: BlockId): Promise<Uint8Array> {
    this.checkCertificateIsHeld(layer, block);
    return this.caller.call(
      wire.FETCH.opinion,
      () => {
        // The request may have waited for its turn.
        this.checkCertificateIsHeld(layer, block);
        return encode(wire.opinionRequestCodec, { layer, block });
      },
      (data) => {
        decode(certificateCodec, data);
        return data;
      },
    );
  }

  /** Go erases a certificate `hdist` layers on, yet keeps its row, and must never be asked for such a one. */
  private checkCertificateIsHeld(layer: number, block: BlockId): void {
    const { context, kind } = this.caller.options;
    const { params } = context;
    const nowMs = context.now();
    const announcement = this.announced.get(layer);
    if (announcement?.block !== block || nowMs - announcement.atMs > ANNOUNCEMENT_LIFE_MS)
      unsafe(`the peer has not just announced that certificate for layer ${layer}`);
    if (kind !== 'meshlight' && layerAt(params, nowMs) - layer >= params.tortoise.hdist)
      unsafe(`the peer may be about to erase the certificate of layer ${layer}`);
  }

  private list(
    protocol: RequestProtocol,
    request: Uint8Array,
    codec: Codec<readonly string[]>,
  ): Promise<string[]> {
    return this.caller.call(
      protocol,
      () => request,
      (data) => [...decode(codec, data)],
    );
  }

  /** Like Go, this prefers `as/1` for an active set, but it does not wait for that slow lane. */
  private async someObjects(kind: FetchKind, ids: readonly string[]): Promise<Found> {
    if (kind === 'activeset' && ids.length === 1 && this.caller.isFree(wire.FETCH.activeSet)) {
      try {
        return await this.batch(wire.FETCH.activeSet, kind, ids);
      } catch (error) {
        if (!(error instanceof MeshlightError) || error.code !== 'net.refused') throw error;
      }
    }
    return this.batch(wire.FETCH.objects, kind, ids);
  }

  private batch(protocol: RequestProtocol, kind: FetchKind, ids: readonly string[]): Promise<Found> {
    const idOfKey = new Map(ids.map((id) => [padId(id), id]));
    const wanted = [...idOfKey.keys()].map((key) => ({ hint: wire.KINDS[kind].hint, key }));
    const id = hashId32(encode(wire.wantedListCodec, wanted));
    const request = encode(wire.batchRequestCodec, { id, wanted });
    const read = (data: Uint8Array): Found => {
      const reply = decode(wire.batchReplyCodec, data);
      demand(reply.id === id, 'fetch.batch-id', 'the reply belongs to another request');
      const found: Found = new Map();
      for (const { key, bytes } of reply.found) {
        const asked = idOfKey.get(key);
        demand(asked !== undefined, 'fetch.unasked', 'the reply holds an object that was not asked for');
        // A copy, so that one kept object does not pin the whole reply.
        found.set(asked, bytes.slice());
      }
      return found;
    };
    return this.caller.call(protocol, () => request, read);
  }
}
