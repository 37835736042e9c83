import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FETCH, idListCodec } from '../../src/net/fetch/wire.ts';
import {
  frameRequest,
  readRequest,
  REPLY_OVERHEAD_BYTES,
  replyCodec,
} from '../../src/net/requests/framing.ts';
import { decode, encode } from '../../src/protocol/codec/scale.ts';
import {
  chainServer,
  connect,
  eventually,
  peerIds,
  readAll,
  startBarePeer,
  startLink,
} from '../support/links.ts';

const ID = 'ab'.repeat(32);
const EPOCH_1 = frameRequest(Uint8Array.of(4));
const neverAnswer = () => {};
const sending = (bytes) => async (stream) => {
  await readAll(stream);
  stream.send(bytes);
  await stream.close();
};

describe('framing', () => {
  test('a request reads back however it is cut, and not before its last byte', async () => {
    const body = fc.uint8Array({ maxLength: 300, size: 'max' });
    await fc.assert(
      fc.asyncProperty(body, fc.integer({ min: 1, max: 9 }), async (bytes, size) => {
        const frame = frameRequest(bytes);
        const chunks = Array.from({ length: Math.ceil(frame.length / size) }, (_, i) =>
          frame.subarray(i * size, (i + 1) * size),
        );
        expect(await readRequest(chunks)).toEqual(bytes);
        expect(await readRequest(chunks.slice(0, -1))).toBeNull();
      }),
    );
  });

  test('we send at most 10240 bytes', () => {
    expect(frameRequest(new Uint8Array(10_240))).toHaveLength(10_242);
    expect(() => frameRequest(new Uint8Array(10_241))).toThrow('at most 10240');
  });

  test.each([
    ['10241', [0x81, 0x50]],
    ['an endless number of', [0x80, 0x80, 0x80]],
  ])('announcing %s bytes drops the peer', async (_, prefix) => {
    const link = await startLink();
    link.serve(chainServer());
    const { ask } = await startBarePeer(link);
    expect(await ask('ml/1', frameRequest(new Uint8Array(10_240)))).toEqual(Uint8Array.of(4, 0, 0));
    await expect(ask('ml/1', Uint8Array.from(prefix))).rejects.toThrow();
    await eventually(() => expect(link.peers()).toEqual([]));
  });
});

describe('a slow server', () => {
  test('stalls fail, those under way together count once, and the third drops the peer', async () => {
    const link = await startLink({ limits: { stallMs: 30 } });
    const { peer } = await startBarePeer(link, { 'ld/1': neverAnswer });
    for (const left of [1, 1, 0]) {
      const calls = [8, 9, 10, 11].map((layer) => peer.ballotIds(layer).catch(({ code }) => code));
      expect(await Promise.all(calls)).toContain('net.stalled');
      expect(link.peers()).toHaveLength(left);
    }
  });

  test.each([
    ['is cut short', (whole) => whole.subarray(0, 20)],
    ['has a trailing byte', (whole) => Uint8Array.of(...whole, 0)],
  ])('a reply that %s costs a strike, and is not passed on as invalid', async (_, garble) => {
    const link = await startLink();
    const whole = encode(replyCodec, { data: encode(idListCodec, [ID]), error: '' });
    const { peer } = await startBarePeer(link, { 'ax/1': sending(garble(whole)) });
    for (const left of [1, 1, 0]) {
      await expect(peer.atxIds(1)).rejects.toMatchObject({ name: 'MeshlightError', code: 'net.garbled' });
      expect(link.peers()).toHaveLength(left);
    }
  });

  test('a drip of bytes ends at the overall deadline', async () => {
    const link = await startLink({ limits: { requestMs: 200 } });
    const { peer } = await startBarePeer(link, {
      'ax/1': (stream) => {
        const drip = setInterval(() => stream.send(Uint8Array.of(0)), 5);
        stream.addEventListener('close', () => clearInterval(drip));
      },
    });
    await expect(peer.atxIds(1)).rejects.toMatchObject({ code: 'net.stalled' });
  });

  test('calls that wait for their turn fail as soon as the peer is gone', async () => {
    const link = await startLink();
    const { peer, connection } = await startBarePeer(link, { 'ax/1': neverAnswer });
    const calls = Array.from({ length: 1000 }, (_, epoch) => peer.atxIds(epoch).catch(({ code }) => code));
    await connection.close();
    expect((await Promise.all(calls)).slice(10)).toEqual(Array(990).fill('net.lost'));
  });

  test('replies that a closing connection cuts short do not get the peer dropped', async () => {
    const link = await startLink();
    const { peer, connection } = await startBarePeer(link, {
      'ld/1': (stream) => void stream.send(Uint8Array.of(84)),
    });
    const calls = [8, 9, 10, 11].map((layer) => peer.ballotIds(layer));
    const outcomes = Promise.allSettled(calls);
    await eventually(() =>
      expect(connection.streams.filter(({ protocol }) => protocol === 'ld/1')).toHaveLength(4),
    );
    await connection.close();
    expect((await outcomes).map(({ status }) => status)).toEqual(Array(4).fill('rejected'));
    expect(link.counters().peersDropped).toBe(0);
  });

  test('peers that fail or lack things rank below one that helps', async () => {
    const [link, empty, helpful, failing] = await Promise.all([1, 2, 3, 4].map(() => startLink()));
    empty.serve(chainServer());
    helpful.serve(chainServer({ object: () => Uint8Array.of(1) }));
    for (const host of [failing, empty, helpful]) await connect(link, host);
    for (let round = 0; round < 12; round++)
      await Promise.allSettled(link.peers().map((peer) => peer.objects('tx', [ID])));
    expect(peerIds(link)).toEqual([helpful.id, empty.id, failing.id]);
  });
});

describe('large replies', () => {
  test.each([
    [0, 'net.garbled'],
    [1, 'net.reply-size'],
  ])('one of %i bytes past the limit fails with %s', async (extra, code) => {
    const link = await startLink({ limits: { replyBytes: 5000 } });
    const { peer } = await startBarePeer(link, {
      'ax/1': sending(new Uint8Array(5000 + REPLY_OVERHEAD_BYTES + extra)),
    });
    await expect(peer.atxIds(1)).rejects.toMatchObject({ code });
  });

  test('what we read from a peer counts against its memory, and only while we read', async () => {
    const listOf = (count) =>
      encode(replyCodec, { data: encode(idListCodec, Array(count).fill(ID)), error: '' });
    const link = await startLink({ limits: { heldBytesPerPeer: listOf(100).length } });
    const { peer } = await startBarePeer(link, {
      'ax/1': sending(listOf(101)),
      'ml/1': sending(listOf(100)),
    });
    await expect(peer.atxIds(1)).rejects.toMatchObject({ code: 'net.busy' });
    for (let turn = 0; turn < 2; turn++) expect(await peer.maliciousIds()).toHaveLength(100);
  });

  test('we leave out the objects that do not fit, and refuse a list that does not', async () => {
    const [link, host] = await Promise.all([startLink(), startLink({ limits: { replyBytes: 3201 } })]);
    host.serve(chainServer({ object: () => new Uint8Array(1500), atxIds: (count) => Array(count).fill(ID) }));
    const peer = await connect(link, host);
    const ids = ['aa', 'bb', 'cc'].map((byte) => byte.repeat(32));
    expect([...(await peer.objects('tx', ids)).keys()]).toEqual(ids.slice(0, 2));
    expect(await peer.atxIds(99)).toHaveLength(99);
    await expect(peer.atxIds(100)).rejects.toThrow('too large');
  });
});

describe('a greedy client', () => {
  /** Sends a request and keeps the stream open, so that the reply stays on our books. */
  async function hold(client, protocol) {
    const stream = await client.open(protocol);
    stream.send(EPOCH_1);
    return stream;
  }

  test('past the queue it is told so, while other peers and protocols are served', async () => {
    const host = await startLink();
    host.serve(chainServer());
    const [greedy, modest] = [await startBarePeer(host), await startBarePeer(host)];
    const { concurrent, queue } = FETCH.atxIds.pace;
    const held = [];
    while (held.length < concurrent + queue) held.push(await hold(greedy, 'ax/1'));
    expect(decode(replyCodec, await greedy.ask('ax/1', EPOCH_1)).error).toContain('too many requests');
    expect(await greedy.ask('ld/1', EPOCH_1)).toEqual(Uint8Array.of(4, 0, 0));
    expect(await modest.ask('ax/1', EPOCH_1)).toEqual(Uint8Array.of(4, 0, 0));
    for (const stream of held) {
      expect(await readAll(stream)).toEqual(Uint8Array.of(4, 0, 0));
      await stream.close();
    }
  });

  test('unread replies count against its memory until their streams end', async () => {
    const host = await startLink({ limits: { heldBytesPerPeer: 65 } });
    host.serve(chainServer({ atxIds: () => [ID] }));
    const greedy = await startBarePeer(host);
    const held = await hold(greedy, 'ax/1');
    await eventually(() => expect(held.readBufferLength).toBeGreaterThan(0));
    expect(decode(replyCodec, await greedy.ask('ax/1', EPOCH_1)).error).toContain('unread');
    await held.close();
    await eventually(async () =>
      expect(decode(replyCodec, await greedy.ask('ax/1', EPOCH_1)).error).toBe(''),
    );
  });

  test('a stream on which nothing is asked is reset', async () => {
    const host = await startLink({ limits: { stallMs: 200 } });
    const stream = await (await startBarePeer(host)).open('hs/1');
    await eventually(() => expect(stream.status).toBe('reset'));
  });
});
