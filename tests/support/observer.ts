// A live node with no identity, fed a recording of gossip.
import { join } from 'node:path';
import { ChainLog } from '../../src/node/live/chain-log.ts';
import { LiveChain } from '../../src/node/live/live-chain.ts';
import { LiveNode } from '../../src/node/live/live-node.ts';
import { MemoryNetwork } from '../../src/node/memory/memory-network.ts';
import { VirtualClock } from '../../src/node/memory/virtual-clock.ts';
import { createSigningJournal } from '../../src/node/signing-journal.ts';
import { atxCodec, atxIdOf } from '../../src/protocol/activation/wire.ts';
import { layerStartMs } from '../../src/protocol/calendar.ts';
import { decode } from '../../src/protocol/codec/scale.ts';
import { activeSetHash } from '../../src/protocol/consensus/ballots/index.ts';
import { activeSetCodec, ballotCodec, ballotIdOf } from '../../src/protocol/consensus/wire.ts';
import { poetProofMessageCodec, poetRefOf } from '../../src/protocol/poet/index.ts';
import { txIdOf } from '../../src/protocol/vm/index.ts';
import { loadChain } from './chains.ts';
import { fromBase64, readJsonLines } from './data.ts';
import { localHost } from './hosts.ts';

/** What peers would serve. Blocks and certificates are left out, so the node has to make its own. */
const ID_OF = {
  poet: (data) => poetRefOf(decode(poetProofMessageCodec, data)),
  atx: (data) => atxIdOf(decode(atxCodec, data)),
  activeset: (data) => activeSetHash(decode(activeSetCodec, data).atxIds),
  ballot: (data) => ballotIdOf(decode(ballotCodec, data)),
  tx: txIdOf,
};

export async function observe(folder) {
  const { params, header, objects, expected } = loadChain(folder);
  const clock = new VirtualClock(params.genesisTimeMs);
  const host = localHost({ clock });
  const refusals = [];
  const network = new MemoryNetwork(clock, {
    onRefusal: ({ topic }, error) => refusals.push({ topic, error }),
  });
  const servable = objects.filter(({ type }) => type in ID_OF);
  const served = new Map(servable.map(({ type, data }) => [`${type}/${ID_OF[type](data)}`, data]));
  network.share((kind, id) => served.get(`${kind}/${id}`));
  const recorder = network.join();

  const chain = new LiveChain(header, host, new ChainLog('log/'));
  const node = new LiveNode(chain, {
    clock,
    signers: [],
    gossip: network.join(),
    share: (serve) => network.share(serve),
    journal: createSigningJournal(host.store),
    random: Math.random,
    onProblem: () => undefined,
  });
  node.start();

  const endMs = layerStartMs(params, expected.layers.at(-1).layer + 1) - 1;
  for (const { at, topic, data } of readJsonLines(join(folder, 'gossip.jsonl.gz'))) {
    const atMs = params.genesisTimeMs + at;
    if (atMs > endMs) break;
    await clock.runUntil(atMs);
    await recorder.publish(topic, fromBase64(data));
  }
  await clock.runUntil(endMs);
  node.stop();
  return { chain, refusals, header, host };
}
