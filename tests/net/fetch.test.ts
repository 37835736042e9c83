import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as wire from '../../src/net/fetch/wire.ts';
import { frameRequest, readRequest, replyCodec } from '../../src/net/requests/framing.ts';
import { layerStartMs } from '../../src/protocol/calendar.ts';
import { fromHex, toHex } from '../../src/protocol/codec/bytes.ts';
import { decode, encode } from '../../src/protocol/codec/scale.ts';
import { hashId32 } from '../../src/protocol/crypto/hash.ts';
import { InvalidError, MeshlightError } from '../../src/protocol/errors.ts';
import { ZERO_ID_20 } from '../../src/protocol/ids.ts';
import { readJson, STEADY } from '../support/data.ts';
import { chainServer, connect, params, readAll, startBarePeer, startLink } from '../support/links.ts';

const { exchanges } = readJson(join(STEADY, 'fetch.json'));
const [atxList, ballotList, noBallots, hashes, tooManyHashes, malicious, opinion, certificate, batch] =
  exchanges;
const dataOf = (exchange) => decode(replyCodec, fromHex(exchange.reply)).data;
const recorded = {
  atxIds: decode(wire.idListCodec, dataOf(atxList)),
  ballotIds: decode(wire.ballotIdsCodec, dataOf(ballotList)),
  hashes: decode(wire.meshHashesCodec, dataOf(hashes)),
  opinion: decode(wire.opinionCodec, dataOf(opinion)),
  batch: decode(wire.batchReplyCodec, dataOf(batch)),
};
const { certified } = recorded.opinion;
const idOf = (number, bytes = 32) => number.toString(16).padStart(2 * bytes, 'a');
const reply = (data) => encode(replyCodec, { data, error: '' });
const requestBody = async (bytes) => readRequest([bytes]);

/** A link in layer 22, and a bare peer that answers it with `answer(protocol, request)`, and lists the requests. */
async function askingGo(answer, clock = { nowMs: layerStartMs(params, 22) }) {
  const link = await startLink({ now: () => clock.nowMs });
  const asked = [];
  const handlers = Object.values(wire.FETCH).map(({ id }) => [
    id,
    async (stream) => {
      const request = await readAll(stream);
      asked.push([id, toHex(request)]);
      stream.send(await answer(id, request));
      await stream.close();
    },
  ]);
  return { link, asked, clock, ...(await startBarePeer(link, Object.fromEntries(handlers))) };
}

const asRecorded = (protocol, request) =>
  fromHex(exchanges.find((one) => one.protocol === protocol && one.request === toHex(request)).reply);

describe("Go's recorded bytes", () => {
  test('we send the same requests, and read the replies', async () => {
    const { peer, asked } = await askingGo(asRecorded);
    expect(await peer.atxIds(2)).toEqual(recorded.atxIds);
    expect(await peer.ballotIds(10)).toEqual(recorded.ballotIds);
    expect(await peer.ballotIds(60)).toEqual([]);
    expect(await peer.meshHashes(8, 15, 3)).toEqual(recorded.hashes);
    await expect(peer.meshHashes(8, 60, 30)).rejects.toThrow('database: not found');
    expect(await peer.maliciousIds()).toEqual([]);
    expect(await peer.opinion(22)).toEqual(recorded.opinion);
    expect(await peer.certificate(22, certified)).toEqual(dataOf(certificate));
    expect(asked).toEqual(exchanges.slice(0, 8).map(({ protocol, request }) => [protocol, request]));
  });

  test('a batch is framed and named as recorded', async () => {
    const request = decode(wire.batchRequestCodec, await requestBody(fromHex(batch.request)));
    expect(hashId32(encode(wire.wantedListCodec, request.wanted))).toBe(request.id);
    expect(toHex(frameRequest(encode(wire.batchRequestCodec, request)))).toBe(batch.request);
  });

  test('we send the same replies', async () => {
    const link = await startLink();
    const blobs = new Map(recorded.batch.found.map(({ key, bytes }) => [key.replace(/0{24}$/, ''), bytes]));
    const kinds = { [recorded.atxIds[0]]: 'atx', [recorded.ballotIds[0]]: 'ballot', [certified]: 'block' };
    link.serve(
      chainServer({
        object: (kind, id) => (kinds[id] === kind ? blobs.get(id) : undefined),
        atxIds: (epoch) => (epoch === 2 ? recorded.atxIds : []),
        ballotIds: (layer) => (layer === 10 ? recorded.ballotIds : []),
        meshHash: (layer) => recorded.hashes[[8, 11, 14, 15].indexOf(layer)],
        opinion: () => recorded.opinion,
        certificate: (layer, block) =>
          layer === 22 && block === certified ? dataOf(certificate) : undefined,
      }),
    );
    const { ask } = await startBarePeer(link);
    const answer = ({ protocol, request }) => ask(protocol, fromHex(request));
    for (const exchange of [atxList, ballotList, noBallots, hashes, malicious, opinion, certificate])
      expect(toHex(await answer(exchange)), exchange.what).toBe(exchange.reply);
    expect(decode(replyCodec, await answer(tooManyHashes)).error).toBe('layer 38 has no hash yet');

    // Go orders the objects of a batch by chance.
    const ours = decode(wire.batchReplyCodec, decode(replyCodec, await answer(batch)).data);
    const found = recorded.batch.found.map(({ key }) => ours.found.find((item) => item.key === key));
    expect(ours.found).toHaveLength(3);
    expect(toHex(reply(encode(wire.batchReplyCodec, { id: ours.id, found })))).toBe(batch.reply);
  });
});

describe.each(['tcp', 'websocket'])('between two links over %s', (over) => {
  async function pair(server) {
    const [client, host] = await Promise.all([startLink(), startLink({ over })]);
    if (server) host.serve(chainServer(server));
    return { client, host, peer: await connect(client, host) };
  }

  test('every kind of object is fetched, in any number, and what is lacking is left out', async () => {
    const { peer } = await pair({
      object: (kind, id) => (id.endsWith('0') ? undefined : Buffer.from(kind + id)),
    });
    for (const [kind, { idBytes }] of Object.entries(wire.KINDS)) {
      const ids = Array.from({ length: kind === 'tx' ? 2500 : 17 }, (_, i) => idOf(i, idBytes));
      const found = await peer.objects(kind, [...ids, ids[1]]);
      const texts = new Map([...found].map(([id, bytes]) => [id, Buffer.from(bytes).toString()]));
      expect(texts).toEqual(new Map(ids.filter((id) => !id.endsWith('0')).map((id) => [id, kind + id])));
    }
    expect(await peer.objects('tx', [])).toEqual(new Map());
  });

  test('a reply of many windows arrives whole', async () => {
    const big = Buffer.alloc(6_000_000, 'meshlight');
    const { peer } = await pair({ object: () => big });
    expect(big.equals((await peer.objects('activeset', [idOf(1)])).get(idOf(1)))).toBe(true);
  });

  test('requests are refused until there is a server, and when it throws', async () => {
    const { host, peer } = await pair();
    await expect(peer.atxIds(1)).rejects.toMatchObject({ code: 'net.refused', name: 'MeshlightError' });
    host.serve(
      chainServer({
        atxIds: () => null.secret,
        ballotIds() {
          throw new MeshlightError('sync.behind', 'not synced that far');
        },
      }),
    );
    await expect(peer.ballotIds(9)).rejects.toThrow('the peer refused: not synced that far');
    await expect(peer.atxIds(1)).rejects.toThrow('the peer refused: internal error');
    expect(await peer.opinion(8)).toEqual({ previousMeshHash: null, certified: null });
  });

  test('another link is asked for old certificates too', async () => {
    const { peer } = await pair({ opinion: () => recorded.opinion, certificate: () => dataOf(certificate) });
    await peer.opinion(22);
    expect(await peer.certificate(22, certified)).toEqual(dataOf(certificate));
  });
});

describe('what a Go node is never asked', () => {
  const UNSAFE = { code: 'fetch.unsafe' };

  test('an opinion on a genesis layer', async () => {
    const { peer, asked } = await askingGo(() => fromHex(opinion.reply));
    for (const layer of [0, 7]) await expect(peer.opinion(layer)).rejects.toMatchObject(UNSAFE);
    expect(asked).toEqual([]);
    await peer.opinion(8);
  });

  test('a certificate that it has not announced', async () => {
    const { peer, asked } = await askingGo(asRecorded);
    await expect(peer.certificate(22, certified)).rejects.toMatchObject(UNSAFE);
    await peer.opinion(22);
    await expect(peer.certificate(22, ZERO_ID_20)).rejects.toMatchObject(UNSAFE);
    await expect(peer.certificate(21, certified)).rejects.toMatchObject(UNSAFE);
    expect(asked).toHaveLength(1);
  });

  test('a certificate that it announced over a minute ago', async () => {
    const { peer, clock } = await askingGo(asRecorded, { nowMs: layerStartMs(params, 20) });
    await peer.opinion(22);
    clock.nowMs += 60_000;
    await peer.certificate(22, certified);
    clock.nowMs++;
    await expect(peer.certificate(22, certified)).rejects.toMatchObject(UNSAFE);
  });

  test('a certificate in the last layer before it is erased', async () => {
    const nowMs = layerStartMs(params, 22 + params.tortoise.hdist) - 1;
    const { peer, clock } = await askingGo(asRecorded, { nowMs });
    await peer.opinion(22);
    await peer.certificate(22, certified);
    clock.nowMs++;
    await expect(peer.certificate(22, certified)).rejects.toMatchObject(UNSAFE);
  });

  test('more than 100 hashes, or a range that does not run forward', async () => {
    const { peer, asked } = await askingGo(() =>
      reply(encode(wire.meshHashesCodec, Array(100).fill(idOf(1)))),
    );
    for (const range of [
      [8, 108, 1],
      [8, 207, 2],
      [9, 8, 1],
      [8, 8, 0],
    ])
      await expect(peer.meshHashes(...range)).rejects.toMatchObject({ code: 'fetch.range' });
    expect(asked).toEqual([]);
    expect(await peer.meshHashes(8, 205, 2)).toHaveLength(100);
  });

  test('a batch of more than 100, or a second active set on as/1 within its second', async () => {
    const { peer, asked } = await askingGo(async (_, request) => {
      const { id } = decode(wire.batchRequestCodec, await requestBody(request));
      return reply(encode(wire.batchReplyCodec, { id, found: [] }));
    });
    await peer.objects(
      'ballot',
      Array.from({ length: 101 }, (_, i) => idOf(i, 20)),
    );
    await Promise.all([1, 2].map((number) => peer.objects('activeset', [idOf(number)])));
    expect(asked.map(([protocol]) => protocol).sort()).toEqual(['as/1', 'hs/1', 'hs/1', 'hs/1']);
  });
});

describe('malformed replies', () => {
  const batchWith = (change) => async (request) => {
    const { id } = decode(wire.batchRequestCodec, await requestBody(request));
    return reply(encode(wire.batchReplyCodec, { id, found: [], ...change }));
  };
  const listAtxs = (peer) => peer.atxIds(2);
  const fetchTx = (peer) => peer.objects('tx', [idOf(1)]);

  test.each([
    [
      'counts more ids than it holds',
      'encoding',
      listAtxs,
      () => reply(Uint8Array.of(8, ...fromHex(idOf(1)))),
    ],
    [
      'lists 2351 ballots',
      'encoding',
      (peer) => peer.ballotIds(9),
      () => reply(Uint8Array.of(0xbd, 0x24, ...new Uint8Array(47_020))),
    ],
    [
      'has too few hashes',
      'fetch.hash-count',
      (peer) => peer.meshHashes(8, 12, 1),
      () => fromHex(hashes.reply),
    ],
    ['names another batch', 'fetch.batch-id', fetchTx, batchWith({ id: idOf(2) })],
    [
      'holds what was not asked for',
      'fetch.unasked',
      fetchTx,
      batchWith({ found: [{ key: idOf(2), bytes: Uint8Array.of(1) }] }),
    ],
  ])('one that %s is invalid, and the third drops the peer', async (_, code, call, answer) => {
    const { link, peer } = await askingGo((_, request) => answer(request));
    for (const left of [1, 1, 0]) {
      const error = await call(peer).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(InvalidError);
      expect(error.code).toBe(code);
      expect(link.peers()).toHaveLength(left);
    }
    await expect(call(peer)).rejects.toMatchObject({ code: 'net.lost' });
  });

  test('silence and an empty reply are refusals, which cost no strike', async () => {
    const answers = ['', '0000', '', '0000'];
    const { link, peer } = await askingGo(() => fromHex(answers.pop()));
    while (answers.length > 0) await expect(peer.ballotIds(9)).rejects.toMatchObject({ code: 'net.refused' });
    expect(link.peers()).toHaveLength(1);
  });
});

describe('requests that we refuse', () => {
  const wanting = (...hints) =>
    encode(wire.batchRequestCodec, { id: idOf(1), wanted: hints.map((hint, i) => ({ hint, key: idOf(i) })) });

  test.each([
    ['hs/1', 'unknown kind', wanting('constructor')],
    ['hs/1', '101 elements', Uint8Array.of(...fromHex(idOf(1)), 0x95, 0x01, ...new Uint8Array(101 * 33))],
    ['as/1', 'one active set', wanting('activeset', 'activeset')],
    ['as/1', 'one active set', wanting('ATXDB')],
    ['ax/1', 'trailing', Uint8Array.of(8, 0)],
    ['lp/2', 'layer 0', Uint8Array.of(0, 0)],
    ['lp/2', 'no such certificate', encode(wire.opinionRequestCodec, { layer: 9, block: certified })],
    ['mh/1', 'at most 100', encode(wire.layerRangeCodec, { from: 0, to: 2 ** 32 - 1, step: 1 })],
  ])('on %s: %s', async (protocol, words, body) => {
    const link = await startLink();
    link.serve(chainServer());
    const { ask } = await startBarePeer(link);
    expect(decode(replyCodec, await ask(protocol, frameRequest(body))).error).toContain(words);
  });
});
