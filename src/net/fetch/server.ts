/** Serves the seven fetch protocols from a `ChainServer`. */
import type { ChainServer, FetchKind } from '../../node/peers.ts';
import { decode, encode, u32 } from '../../protocol/codec/scale.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import { ZERO_ID_32 } from '../../protocol/ids.ts';
import type { Responder } from '../requests/responder.ts';
import * as wire from './wire.ts';

const KIND_OF_HINT = new Map(Object.entries(wire.KINDS).map(([kind, { hint }]) => [hint, kind as FetchKind]));
/** More than a batch's id and count take, and more than an item's key and length. */
const FRAMING_BYTES = 40;

function refuse(message: string): never {
  throw new MeshlightError('fetch.refused', message);
}

/** What does not fit is left out, like what we lack: a Go node asks for it again. */
function answerBatch(chain: ChainServer, request: Uint8Array, replyBytes: number): Uint8Array {
  const { id, wanted } = decode(wire.batchRequestCodec, request);
  const found = new Map<string, { key: string; bytes: Uint8Array }>();
  let roomBytes = replyBytes - FRAMING_BYTES;
  for (const { hint, key } of wanted) {
    const kind = KIND_OF_HINT.get(hint) ?? refuse('unknown kind of object');
    if (found.has(key)) continue;
    const bytes = chain.object(kind, key.slice(0, 2 * wire.KINDS[kind].idBytes));
    if (!bytes?.length || bytes.length + FRAMING_BYTES > roomBytes) continue;
    roomBytes -= bytes.length + FRAMING_BYTES;
    found.set(key, { key, bytes });
  }
  return encode(wire.batchReplyCodec, { id, found: [...found.values()] });
}

function answerActiveSet(chain: ChainServer, request: Uint8Array, replyBytes: number): Uint8Array {
  const { wanted } = decode(wire.batchRequestCodec, request);
  if (wanted.length > 1 || wanted.some(({ hint }) => hint !== wire.KINDS.activeset.hint))
    refuse('this protocol serves one active set at a time');
  return answerBatch(chain, request, replyBytes);
}

function answerOpinion(chain: ChainServer, request: Uint8Array): Uint8Array {
  const { layer, block } = decode(wire.opinionRequestCodec, request);
  if (layer === 0) refuse('layer 0 has no layer before it');
  if (block !== null) return chain.certificate(layer, block) ?? refuse('no such certificate');
  const { previousMeshHash, certified } = chain.opinion(layer);
  return encode(wire.opinionCodec, { previousMeshHash: previousMeshHash ?? ZERO_ID_32, certified });
}

function answerMeshHashes(chain: ChainServer, request: Uint8Array): Uint8Array {
  const layers = wire.layersOf(decode(wire.layerRangeCodec, request));
  const hashes = layers.map((layer) => chain.meshHash(layer) ?? refuse(`layer ${layer} has no hash yet`));
  return encode(wire.meshHashesCodec, hashes);
}

/** @param current Gives nothing until the node is ready to serve. */
export async function serveFetch(
  responder: Responder,
  current: () => ChainServer | undefined,
  replyBytes: number,
): Promise<void> {
  const answers: Record<keyof typeof wire.FETCH, (chain: ChainServer, request: Uint8Array) => Uint8Array> = {
    objects: (chain, request) => answerBatch(chain, request, replyBytes),
    activeSet: (chain, request) => answerActiveSet(chain, request, replyBytes),
    atxIds: (chain, request) => encode(wire.idListCodec, chain.atxIds(decode(u32, request))),
    ballotIds: (chain, request) => encode(wire.ballotIdsCodec, chain.ballotIds(decode(u32, request))),
    opinion: answerOpinion,
    meshHashes: answerMeshHashes,
    maliciousIds: (chain) => encode(wire.idListCodec, chain.maliciousIds()),
  };
  for (const name of Object.keys(answers) as (keyof typeof answers)[]) {
    await responder.handle(wire.FETCH[name], (request) =>
      answers[name](current() ?? refuse('the node is starting'), request),
    );
  }
}
