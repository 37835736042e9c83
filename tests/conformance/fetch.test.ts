import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import * as wire from '../../src/net/fetch/wire.ts';
import { prologueOf } from '../../src/net/host.ts';
import { frameRequest, readRequest, replyCodec } from '../../src/net/requests/framing.ts';
import { fromHex, toHex } from '../../src/protocol/codec/bytes.ts';
import { decode, encode, struct, u32 } from '../../src/protocol/codec/scale.ts';
import { certificateCodec } from '../../src/protocol/consensus/wire.ts';
import { loadChain } from '../support/chains.ts';
import { listGoData, readJson } from '../support/data.ts';

/** The codec of each protocol's request, and that of the reply to a given request. */
const CODECS = {
  'hs/1': [wire.batchRequestCodec, () => wire.batchReplyCodec],
  'as/1': [wire.batchRequestCodec, () => wire.batchReplyCodec],
  'ax/1': [u32, () => wire.idListCodec],
  'ld/1': [u32, () => wire.ballotIdsCodec],
  'lp/2': [wire.opinionRequestCodec, ({ block }) => (block ? certificateCodec : wire.opinionCodec)],
  'mh/1': [wire.layerRangeCodec, () => wire.meshHashesCodec],
  'ml/1': [struct({}), () => wire.idListCodec],
};

const folders = listGoData('chains').filter((folder) => existsSync(join(folder, 'fetch.json')));

if (folders.length === 0) it.skip('recorded fetches');

describe.each(folders.map((folder) => [basename(folder), folder]))('the fetches of %s', (_, folder) => {
  const { prologue, exchanges } = readJson(join(folder, 'fetch.json'));

  it('have our Noise prologue', () => {
    expect(prologueOf(loadChain(folder).params)).toBe(prologue);
  });

  it.each(exchanges)('$protocol, $what: reads, and writes back to the same bytes', async (exchange) => {
    const [requestCodec, replyCodecFor] = CODECS[exchange.protocol];
    const request = decode(requestCodec, await readRequest([fromHex(exchange.request)]));
    expect(toHex(frameRequest(encode(requestCodec, request)))).toBe(exchange.request);

    const { data, error } = decode(replyCodec, fromHex(exchange.reply));
    const codec = replyCodecFor(request);
    const written = error ? new Uint8Array() : encode(codec, decode(codec, data));
    expect(toHex(encode(replyCodec, { data: written, error }))).toBe(exchange.reply);
  });
});
