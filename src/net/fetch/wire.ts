/** The messages and rates of go-spacemesh's seven fetch protocols. */
import type { FetchKind } from '../../node/peers.ts';
import { byteString, hexId, list, option, struct, text, u32 } from '../../protocol/codec/scale.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import { MIB } from '../limits.ts';
import type { RequestProtocol } from '../requests/framing.ts';

export const MAX_BATCH = 100;
const MAX_MESH_HASHES = 100;
const MAX_LAYER_BALLOTS = 2350;
const MAX_IDS = 8_000_000;
const COUNT_BYTES = 4;

const BULK = { perSecond: 1000, concurrent: 16, queue: 240 };
const LISTS = { perSecond: 50, concurrent: 4, queue: 28 };

export const FETCH = {
  objects: { id: 'hs/1', pace: BULK, goPerSecond: 200 },
  activeSet: { id: 'as/1', pace: LISTS, goPerSecond: 1 },
  atxIds: { id: 'ax/1', pace: LISTS, goPerSecond: 1 },
  ballotIds: { id: 'ld/1', pace: BULK, goPerSecond: 100, dataBytes: COUNT_BYTES + 20 * MAX_LAYER_BALLOTS },
  opinion: { id: 'lp/2', pace: BULK, goPerSecond: 1000, dataBytes: MIB },
  meshHashes: { id: 'mh/1', pace: BULK, goPerSecond: 100, dataBytes: COUNT_BYTES + 32 * MAX_MESH_HASHES },
  maliciousIds: { id: 'ml/1', pace: LISTS, goPerSecond: 10 },
} as const satisfies Record<string, RequestProtocol>;

/** Go's name for each kind, the length of its ids, and how many we ask for at once: fewer of the large ones. */
export const KINDS: Record<FetchKind, { hint: string; idBytes: 20 | 32; batch: number }> = {
  atx: { hint: 'ATXDB', idBytes: 32, batch: MAX_BATCH },
  ballot: { hint: 'ballotDB', idBytes: 20, batch: MAX_BATCH },
  block: { hint: 'blocksDB', idBytes: 20, batch: 20 },
  proposal: { hint: 'proposalDB', idBytes: 20, batch: 20 },
  tx: { hint: 'TXDB', idBytes: 32, batch: MAX_BATCH },
  poet: { hint: 'POETDB', idBytes: 32, batch: 10 },
  activeset: { hint: 'activeset', idBytes: 32, batch: 10 },
  malfeasance: { hint: 'malfeasance', idBytes: 32, batch: MAX_BATCH },
};

const id20 = hexId(20);
const id32 = hexId(32);

export const wantedListCodec = list(struct({ hint: text(256), key: id32 }), MAX_BATCH);
export const batchRequestCodec = struct({ id: id32, wanted: wantedListCodec });
export const batchReplyCodec = struct({
  id: id32,
  found: list(struct({ key: id32, bytes: byteString(260 * MIB) }), MAX_BATCH),
});

/** ATX ids or smesher ids. */
export const idListCodec = list(id32, MAX_IDS);
export const ballotIdsCodec = list(id20, MAX_LAYER_BALLOTS);
export const opinionRequestCodec = struct({ layer: u32, block: option(id20) });
export const opinionCodec = struct({ previousMeshHash: id32, certified: option(id20) });
export const layerRangeCodec = struct({ from: u32, to: u32, step: u32 });
export const meshHashesCodec = list(id32, MAX_MESH_HASHES);

/** The layers whose hashes answer a request on `mh/1`. */
export function layersOf({ from, to, step }: { from: number; to: number; step: number }): number[] {
  const count = Math.ceil((to - from) / step) + 1;
  if (step < 1 || to < from || count > MAX_MESH_HASHES)
    throw new MeshlightError(
      'fetch.range',
      `a range must run forward over at most ${MAX_MESH_HASHES} hashes`,
    );
  return Array.from({ length: count }, (_, i) => Math.min(to, from + i * step));
}
