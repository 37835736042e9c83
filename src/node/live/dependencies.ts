/**
 * Gets objects into the chain along with all that they depend on. It downloads in rounds, a batch of each kind at a
 * time, and then judges what came from the oldest dependency up. A bad dependency blames only the peer that sent it.
 */
import { malfeasanceProofCodec } from '../../protocol/activation/malfeasance/wire.ts';
import { epochOf } from '../../protocol/calendar.ts';
import { decode } from '../../protocol/codec/scale.ts';
import { ballotCodec, blockCodec } from '../../protocol/consensus/wire.ts';
import { MeshlightError, MissingError, type ObjectKind } from '../../protocol/errors.ts';
import type { TxId } from '../../protocol/ids.ts';
import type { RawTx } from '../../protocol/vm/index.ts';
import { ListMap } from '../chain/list-map.ts';
import type { StoreHandle } from '../objects/index.ts';
import type { LiveChain } from './live-chain.ts';
import { CHAIN_KINDS, type ChainKind, type Need, type Outline, outlineOf } from './outline.ts';

/** A `Fetcher` that may know its peers apart. */
export interface ObjectSource {
  /** @param from The peer to ask first. */
  fetch(kind: ObjectKind, ids: readonly string[], from?: string): Promise<ReadonlyMap<string, Uint8Array>>;
  /** Told of each fetched object that was refused. */
  refuse?(bytes: Uint8Array, error: MeshlightError): void;
  /** Whether its sender has since been caught, so that it is not worth a check. */
  isDiscredited?(bytes: Uint8Array): boolean;
}

interface Download extends Outline {
  readonly kind: ChainKind;
  readonly bytes: Uint8Array;
}

/** One request may lead this far back. A node that is further behind syncs from the other end. */
const MAX_ROUNDS = 128;
/** Or a peer could hold sync up with a trail of made-up objects, each served just in time. */
const MAX_TRAIL_MS = 60_000;
const MAX_UNJUDGED_BYTES = 64 * 2 ** 20;
const MAX_REQUESTS_PER_PEER = 32;
/** No message has more kinds of dependency than this. */
const MAX_ATTEMPTS = 8;
/** Enough PoST checks to keep every thread busy. */
const ATXS_AT_ONCE = 32;

export class Dependencies {
  /** What each peer's messages are waiting for. */
  private readonly requests = new Map<string | undefined, Map<string, Promise<unknown>>>();

  /** @param breathe Awaited between objects; throws to end the work. */
  constructor(
    private readonly chain: LiveChain,
    private readonly source: ObjectSource,
    private readonly breathe: () => Promise<void>,
  ) {}

  /** Each attempt that fails for want of an object is followed by that object's arrival, or by the error. */
  async resolving<T>(attempt: () => T | Promise<T>, from?: string): Promise<T> {
    for (let attempts = 1; ; attempts++) {
      try {
        return await attempt();
      } catch (error) {
        if (!(error instanceof MissingError) || attempts === MAX_ATTEMPTS) throw error;
        const kind = CHAIN_KINDS.find((known) => known === error.kind);
        if (!kind) throw error;
        await this.request(kind, error.id, from);
        if (!this.chain.holds(kind, error.id)) throw error;
      }
    }
  }

  /** Returns how many objects no peer served in time. Others may have been served and refused. */
  async obtain(kind: ChainKind, ids: readonly string[], from?: string): Promise<number> {
    const asked = new Set<string>();
    const downloads: Download[] = [];
    let needs: readonly Need[] = ids.map((id) => ({ kind, id }));
    let [unserved, sizeBytes] = [0, 0];
    const endMs = this.chain.nowMs + MAX_TRAIL_MS;
    for (let round = 0; round < MAX_ROUNDS && needs.length > 0 && sizeBytes < MAX_UNJUDGED_BYTES; round++) {
      const wanted = await this.lacking(needs, asked);
      if (round > 0 && this.chain.nowMs > endMs) {
        unserved += wanted.keys().flatMap((each) => wanted.get(each)).length;
        break;
      }
      const batches = wanted.keys().map((each) => this.download(each, wanted.get(each), from));
      const arrived = (await Promise.all(batches)).flat();
      if (round === 0) unserved = wanted.get(kind).length - arrived.length;
      for (const download of arrived) {
        downloads.push(download);
        sizeBytes += download.bytes.length;
      }
      needs = arrived.flatMap((download) => download.needs);
    }
    await this.judge(downloads);
    return unserved;
  }

  /** Those of the transactions that the store lacks and a peer has. Only their ids are checked. */
  async transactions(ids: readonly TxId[], from?: string): Promise<RawTx[]> {
    const absent = ids.filter((id) => !this.chain.objects.txs.has(id));
    if (absent.length === 0) return [];
    const found = await this.source.fetch('tx', absent, from);
    return Array.from(found.values(), (raw) => this.chain.readTransaction(raw)).filter(({ id }) =>
      found.has(id),
    );
  }

  /** Messages that wait for one object share a request, unless they came from different peers: one may be stalling. */
  private request(kind: ChainKind, id: string, from?: string): Promise<unknown> {
    const ofPeer = this.requests.get(from) ?? new Map<string, Promise<unknown>>();
    const key = `${kind}/${id}`;
    let request = ofPeer.get(key);
    if (request) return request;
    if (ofPeer.size >= MAX_REQUESTS_PER_PEER)
      throw new MeshlightError('fetch.busy', "too many of this peer's messages are waiting for objects");
    request = this.obtain(kind, [id], from).finally(() => {
      ofPeer.delete(key);
      if (ofPeer.size === 0) this.requests.delete(from);
    });
    this.requests.set(from, ofPeer.set(key, request));
    return request;
  }

  private async lacking(needs: readonly Need[], asked: Set<string>): Promise<ListMap<ChainKind, string>> {
    const { chain } = this;
    const wanted = new ListMap<ChainKind, string>();
    for (const { kind, id, epoch } of needs) {
      if (chain.holds(kind, id) || asked.has(`${kind}/${id}`)) continue;
      asked.add(`${kind}/${id}`);
      if (kind === 'atx') await chain.atxJudged(id);
      if (kind === 'activeset') chain.guessActiveSet(epoch ?? epochOf(chain.params, chain.currentLayer), id);
      if (!chain.holds(kind, id)) wanted.add(kind, id);
    }
    return wanted;
  }

  private async download(kind: ChainKind, ids: readonly string[], from?: string): Promise<Download[]> {
    const downloads: Download[] = [];
    for (const bytes of (await this.source.fetch(kind, ids, from)).values()) {
      await this.orRefuse(bytes, () =>
        downloads.push({ kind, bytes, ...outlineOf(this.chain.params, kind, bytes) }),
      );
    }
    return downloads;
  }

  private async judge(downloads: Download[]): Promise<void> {
    const rank = ({ kind }: Download): number => CHAIN_KINDS.indexOf(kind);
    downloads.sort((a, b) => rank(a) - rank(b) || a.order - b.order);
    const txs = this.chain.objects.cloneWithoutRefs();
    const underWay: Promise<void>[] = [];
    try {
      for (const [position, download] of downloads.entries()) {
        const { kind, order, bytes } = download;
        const previous = downloads[position - 1];
        const overlaps = kind === 'atx' && previous?.kind === kind && previous.order === order;
        await Promise.all(underWay.splice(0, overlaps ? underWay.length + 1 - ATXS_AT_ONCE : Infinity));
        await this.breathe();
        if (this.source.isDiscredited?.(bytes)) continue;
        const verdict = this.orRefuse(bytes, () => this.accept(download, txs));
        // Its error is thrown where it is awaited, which may be some turns from now.
        verdict.catch(() => undefined);
        underWay.push(verdict);
      }
      await Promise.all(underWay);
    } finally {
      txs.dispose();
    }
  }

  private accept({ kind, bytes }: Download, txs: StoreHandle): unknown {
    const { chain } = this;
    switch (kind) {
      case 'poet':
        return chain.offerPoet(bytes);
      case 'atx':
        return chain.acceptAtx(bytes);
      case 'malfeasance':
        return chain.acceptMalfeasance(decode(malfeasanceProofCodec, bytes));
      case 'activeset':
        return chain.offerActiveSet(bytes);
      case 'ballot':
        return chain.acceptBallot(decode(ballotCodec, bytes));
      case 'tx':
        return txs.txs.store([chain.readTransaction(bytes)]);
      case 'block':
        return chain.acceptBlock(decode(blockCodec, bytes));
    }
  }

  private async orRefuse(bytes: Uint8Array, step: () => unknown): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof MeshlightError)) throw error;
      this.source.refuse?.(bytes, error);
    }
  }
}
