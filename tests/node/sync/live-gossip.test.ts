// Messages that Go nodes gossiped, delivered to a synced node in awkward orders.
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { atxCodec, atxIdOf } from '../../../src/protocol/activation/wire.ts';
import { layerStartMs } from '../../../src/protocol/calendar.ts';
import { decode } from '../../../src/protocol/codec/scale.ts';
import { proposalCodec } from '../../../src/protocol/consensus/wire.ts';
import { loadChain } from '../../support/chains.ts';
import { fromBase64, readJsonLines, STEADY } from '../../support/data.ts';
import { localHost } from '../../support/hosts.ts';
import { World } from '../network/world.ts';
import { recordedServer } from './recorded-peer.ts';

const chain = loadChain();
const server = recordedServer(chain);
const proposals = readJsonLines(join(STEADY, 'gossip.jsonl.gz'))
  .filter(({ topic }) => topic === 'pp1')
  .map(({ data }) => fromBase64(data));
const proposalIn = (layer) => proposals.find((bytes) => decode(proposalCodec, bytes).ballot.layer === layer);

/** A node in layer 8 whose peers list nothing, so that it has only what messages lead it to. */
async function scene(host = localHost()) {
  const world = new World('gossip', chain.header, layerStartMs(chain.params, 8) + 100);
  const fetched = [];
  const [bystander, sender] = ['bystander', 'sender'].map((name) => {
    const link = world.link(name);
    link.serve({
      ...recordedServer({ objects: [], expected: { layers: [] } }),
      object: (kind, id) => (fetched.push({ name, kind, id }), server.object(kind, id)),
    });
    return link;
  });
  const member = await world.add('node', { host, peers: [{ link: bystander }, { link: sender }] });
  async function settle() {
    await world.runUntil(world.clock.now() + 20);
    for (let turn = 0; turn < 20; turn++) await nextTurn();
  }
  await settle();
  const send = (link, topic, data) => link.gossip.publish(topic, data).then(settle);
  return { member, bystander, sender, fetched, send, settle };
}

describe('a live node', () => {
  it('fetches what a proposal rests on from the peer that delivered it', async () => {
    const { member, sender, fetched, send } = await scene();
    await send(sender, 'pp1', proposalIn(8));
    expect(member.node.chain.index.ballotIdsIn(8)).toHaveLength(1);
    expect(new Set(fetched.map(({ name }) => name))).toEqual(new Set(['sender']));
  });

  it("lets a proposal wait for its ATX's PoST check, and does not fetch or check the ATX again", async () => {
    const host = localHost();
    let release;
    const gate = new Promise((resolve) => (release = resolve));
    const k2powHash = (input) => gate.then(() => host.compute.k2powHash(input));
    const { member, bystander, sender, fetched, send, settle } = await scene({
      ...host,
      compute: { ...host.compute, k2powHash },
    });
    const { atxId } = decode(proposalCodec, proposalIn(8)).ballot;
    const atx = server.object('atx', atxId);
    await send(bystander, 'ax1', atx);
    await send(sender, 'pp1', proposalIn(8));
    const { index, log } = member.node.chain;
    expect(index.ballotIdsIn(8)).toEqual([]);
    release();
    await settle();
    expect(index.ballotIdsIn(8)).toHaveLength(1);
    expect(fetched.filter(({ id }) => id === atxId)).toEqual([]);
    const stored = log.records.filter(({ type }) => type === 'atx');
    expect(stored.filter(({ data }) => atxIdOf(decode(atxCodec, data)) === atxId)).toHaveLength(1);
  });

  it('blames a peer for a forged proposal, but not for one that is early by our clock', async () => {
    const { member, bystander, sender, send } = await scene();
    await send(sender, 'pp1', proposalIn(9));
    const forged = proposalIn(8).slice();
    forged[forged.length - 10] ^= 1;
    await send(bystander, 'pp1', forged);
    expect(member.link.peers().map(({ id }) => id)).toEqual(['sender']);
    expect(member.node.chain.checked.ballots).toBe(0);
  });
});
