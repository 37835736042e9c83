import { describe, expect, test } from 'vitest';
import { blameFor } from '../../src/net/gossip/blame.ts';
import { maxMessageBytes } from '../../src/net/gossip/router.ts';
import { InvalidError, MeshlightError, MissingError } from '../../src/protocol/errors.ts';
import { connect, eventually, peerIds, startBarePeer, startLink } from '../support/links.ts';

const TOPIC = 'ax1';
const bytes = (tag, length = 1) => new Uint8Array(length).fill(tag);

/** Subscribes, and lists the first byte of each message that the handler is shown. */
function listen(link, handler = () => {}, topic = TOPIC) {
  const seen = [];
  link.gossip.subscribe(topic, (data, from) => {
    seen.push(data[0]);
    return handler(data, from);
  });
  return seen;
}

const hearing = (link, count, topic = TOPIC) =>
  eventually(() => expect(link.listeners(topic)).toHaveLength(count));

/** A sender that accepts anything, a judge with the given handler, and a listener behind the judge. */
async function line(handler, options = {}) {
  const [sender, judge, behind] = await Promise.all([1, 2, 3].map(() => startLink(options)));
  listen(sender);
  const [judged, heard] = [listen(judge, handler), listen(behind)];
  await connect(sender, judge);
  await connect(behind, judge);
  await Promise.all([hearing(sender, 1), hearing(judge, 2)]);
  return { sender, judge, judged, heard, send: (data) => sender.gossip.publish(TOPIC, data) };
}

function gate() {
  const { promise, resolve } = Promise.withResolvers();
  return { passed: promise, open: resolve };
}

describe.each(['tcp', 'websocket'])('over %s', (over) => {
  test('a message is forwarded only once the handler has accepted it', async () => {
    const verdict = gate();
    const senders = [];
    const { sender, heard, send } = await line(
      async (data, from) => {
        senders.push(from);
        if (data[0] === 1) await verdict.passed;
        if (data[0] === 2) throw new MissingError('atx', 'aa', 'the previous ATX');
        if (data[0] === 3) throw new InvalidError('atx.sequence', 'out of order');
      },
      { over },
    );
    for (const tag of [1, 2, 3, 4]) await send(bytes(tag));
    await eventually(() => expect(heard).toEqual([4]));
    verdict.open();
    await eventually(() => expect(heard).toEqual([4, 1]));
    expect(new Set(senders)).toEqual(new Set([sender.id]));
  });

  test('the largest message arrives, and one byte more is refused', async () => {
    const { heard, send } = await line(undefined, { over });
    const most = maxMessageBytes(TOPIC);
    await expect(send(bytes(1, most + 1))).rejects.toMatchObject({ code: 'gossip.size' });
    await send(bytes(2, most));
    await eventually(() => expect(heard).toEqual([2]));
  });
});

describe('publishing', () => {
  test('our own handler judges first, and its refusal is thrown', async () => {
    const [a, b] = await Promise.all([startLink(), startLink()]);
    listen(a, (data) => {
      if (data[0] === 1) throw new InvalidError('atx.signature', 'forged');
    });
    const heard = listen(b);
    await connect(a, b);
    await hearing(a, 1);
    await expect(a.gossip.publish(TOPIC, bytes(1))).rejects.toMatchObject({ code: 'atx.signature' });
    for (const tag of [2, 2, 3]) await a.gossip.publish(TOPIC, bytes(tag));
    await eventually(() => expect(heard).toEqual([2, 3]));
  });

  test('what went to nobody can be published again once there are peers', async () => {
    const [a, b] = await Promise.all([startLink(), startLink()]);
    const [own, heard] = [listen(a), listen(b)];
    await a.gossip.publish(TOPIC, bytes(1));
    expect(own).toEqual([1]);
    await connect(a, b);
    await hearing(a, 1);
    await a.gossip.publish(TOPIC, bytes(1));
    await eventually(() => expect(heard).toEqual([1]));
  });

  test.each(['/h/3.0', ''])('a gateway passes "%s" on to more clients than a mesh holds', async (topic) => {
    const gateway = await startLink({ over: 'websocket' });
    listen(gateway, undefined, topic);
    const clients = await Promise.all(Array.from({ length: 11 }, () => startLink({ forwardToAll: false })));
    const heard = clients.map((client) => listen(client, undefined, topic));
    await Promise.all(clients.map((client) => connect(client, gateway)));
    await Promise.all([hearing(gateway, 11, topic), hearing(clients[0], 1, topic)]);
    await clients[0].gossip.publish(topic, bytes(99));
    await eventually(() => expect(heard.filter((tags) => tags.includes(99))).toHaveLength(11));
  });

  test('a cancelled subscription is withdrawn, and the topic can be taken again', async () => {
    const [a, b] = await Promise.all([startLink(), startLink()]);
    const cancel = b.gossip.subscribe(TOPIC, () => {});
    await connect(a, b);
    await hearing(a, 1);
    cancel();
    await hearing(a, 0);
    const heard = listen(b);
    cancel();
    await hearing(a, 1);
    await a.gossip.publish(TOPIC, bytes(1));
    await eventually(() => expect(heard).toEqual([1]));
  });
});

describe('blame', () => {
  const refusing = (code) => () => {
    throw new InvalidError(code, code);
  };

  test.each([
    ['ax1', 'atx.signature', 'forged'],
    ['/h/3.0', 'encoding', 'forged'],
    ['bf1', 'beacon.signature', 'forged'],
    ['ax1', 'post.index', 'invalid'],
    ['pp1', 'ballot.slot-proof', 'invalid'],
    ['pp1', 'proposal.late', 'none'],
    ['pp1', 'proposal.early', 'none'],
    ['pp1', 'ballot.slot-count', 'none'],
    ['pp1', 'tx.signature', 'none'],
    ['ax1', 'atx.future-epoch', 'none'],
    ['/h/3.0', 'committee.seats', 'none'],
    ['tx1', 'encoding', 'none'],
  ])('on %s, %s is %s', (topic, code, blame) => {
    expect(blameFor(topic, new InvalidError(code, ''))).toBe(blame);
    expect(blameFor(topic, new MeshlightError(code, ''))).toBe('none');
  });

  test('one forgery drops its sender', async () => {
    const { sender, judge, send } = await line(refusing('atx.signature'));
    await send(bytes(1));
    await eventually(() => expect(sender.peers()).toEqual([]));
    expect(judge.counters()).toMatchObject({ gossipRejected: 1, peersDropped: 1 });
  });

  test('the third invalid message drops its sender', async () => {
    const { sender, judge, send } = await line(refusing('atx.sequence'));
    for (const tag of [1, 2]) await send(bytes(tag));
    await eventually(() => expect(judge.counters().gossipRejected).toBe(2));
    expect(peerIds(judge)).toContain(sender.id);
    await send(bytes(3));
    await eventually(() => expect(peerIds(judge)).not.toContain(sender.id));
  });

  test('neither another view nor a bug of ours counts against the sender', async () => {
    const { sender, judge, send } = await line((data) =>
      data[0] > 0 ? refusing('proposal.late')() : null.x,
    );
    for (const tag of [0, 1, 2, 3, 4]) await send(bytes(tag));
    await eventually(() => expect(judge.counters().gossipIgnored).toBe(5));
    expect(peerIds(judge)).toContain(sender.id);
    expect(judge.logs.filter(({ level }) => level === 'error')).toHaveLength(1);
  });
});

describe('limits', () => {
  test.each([
    ['rate', { gossipBurst: 3, gossipPerSecond: 1e-6 }],
    ['queue', { gossipQueue: 3 }],
    ['memory', { heldBytesPerPeer: 399 }],
  ])('the message past the %s limit is left for another peer to bring', async (_, limits) => {
    const verdict = gate();
    const { judge, judged, send } = await line(() => verdict.passed, { limits });
    for (const tag of [1, 2, 3, 4]) await send(bytes(tag, 100));
    await eventually(() => expect(judge.counters().gossipOverLimit).toBe(1));
    await eventually(() => expect(judged).toEqual([1, 2, 3]));

    const other = await startLink();
    await connect(other, judge);
    await hearing(other, 1);
    await other.gossip.publish(TOPIC, bytes(4, 100));
    await eventually(() => expect(judged).toEqual([1, 2, 3, 4]));
    verdict.open();
  });

  test('a handler that never ends gives its place in the queue back', async () => {
    const limits = { gossipQueue: 1, validationMs: 20 };
    const { judge, heard, send } = await line((data) => (data[0] === 1 ? gate().passed : undefined), {
      limits,
    });
    await send(bytes(1));
    await eventually(() => expect(judge.counters().gossipIgnored).toBe(1));
    await send(bytes(2));
    await eventually(() => expect(heard).toEqual([2]));
  });

  test('a transaction of 1025 bytes never reaches the handler', async () => {
    const link = await startLink();
    const heard = listen(link, undefined, 'tx1');
    const { pubsub } = await startBarePeer(link);
    await eventually(() => expect(pubsub.getSubscribers('tx1')).toHaveLength(1));
    await eventually(() => expect(pubsub.streamsOutbound.size).toBe(1));
    await pubsub.publish('tx1', bytes(1, 1025));
    await pubsub.publish('tx1', bytes(2, 1024));
    await eventually(() => expect(heard).toEqual([2]));
    expect(link.counters().gossipOverLimit).toBe(1);
  });
});
