// Nodes with no identity and one peer each, which record the gossip that they hear.
// Go forwards only what its validators accept, so a message that reaches a witness behind a Go node was accepted by Go.
import { join } from 'node:path';
import { headlessPreset } from '../../../src/net/headless.ts';
import { createLink } from '../../../src/net/index.ts';
import { createMemoryStorage } from '../../../src/node/memory/memory-storage.ts';
import { NetworkNode } from '../../../src/node/network/index.ts';
import { atxCodec } from '../../../src/protocol/activation/wire.ts';
import { decode } from '../../../src/protocol/codec/scale.ts';
import * as beacon from '../../../src/protocol/consensus/beacon/wire.ts';
import { hareMessageCodec } from '../../../src/protocol/consensus/hare/message.ts';
import { certifyMessageCodec, proposalCodec } from '../../../src/protocol/consensus/wire.ts';
import { ROOT } from '../../support/data.ts';

const signerBy = (codec) => (data) => decode(codec, data).smesher;

/** Coin messages are left out: a node forwards only those that beat the best so far. */
const KINDS = {
  ATXs: ['ax1', signerBy(atxCodec)],
  proposals: ['pp1', (data) => decode(proposalCodec, data).ballot.smesher],
  'hare messages': ['/h/3.0', signerBy(hareMessageCodec)],
  'certify messages': ['bc1', signerBy(certifyMessageCodec)],
  'beacon proposals': ['bp1', signerBy(beacon.beaconProposalCodec)],
  'first beacon votes': ['bf1', signerBy(beacon.firstVoteCodec)],
  'later beacon votes': ['bo1', signerBy(beacon.followingVoteCodec)],
};

async function startWitness(host, network, address) {
  const { params } = network;
  const link = await createLink({ ...(await headlessPreset()), params, now: Date.now, bootstrap: [address] });
  /** By the message's bytes. `at` counts from genesis. */
  const heard = new Map();
  const gossip = {
    publish: (topic, data) => link.gossip.publish(topic, data),
    subscribe: (topic, handler) =>
      link.gossip.subscribe(topic, (data, from) => {
        const text = Buffer.from(data).toString('base64');
        if (!heard.has(text)) heard.set(text, { at: Date.now() - params.genesisTimeMs, topic, data: text });
        return handler(data, from);
      }),
  };
  const node = await NetworkNode.open(
    { ...host, ...createMemoryStorage() },
    { network, link: { ...link, gossip }, poets: [] },
  );
  node.start();
  return { node, link, heard, stop: () => node.stop().then(() => link.stop()) };
}

/** `near` hears what our side sends, and `behind` what the Go node lets through. */
export async function startWitnesses(network, ourAddress, goAddress) {
  // Worker threads need built code.
  const { startHost } = await import(join(ROOT, 'dist/lib/headless.js'));
  const host = startHost({ threads: 1 });
  const near = await startWitness(host, network, ourAddress);
  const behind = await startWitness(host, network, goAddress);
  return {
    near,
    behind,
    /** For each kind of message: how many these smeshers sent before `untilMs`, and how many Go accepted. */
    tally(smeshers, untilMs) {
      const early = [...near.heard.values()].filter(({ at }) => at < untilMs - network.params.genesisTimeMs);
      return Object.entries(KINDS).map(([kind, [wanted, signerOf]]) => {
        const sent = early.filter(
          ({ topic, data }) =>
            topic === wanted && smeshers.includes(signerOf(new Uint8Array(Buffer.from(data, 'base64')))),
        );
        return {
          kind,
          sent: sent.length,
          accepted: sent.filter(({ data }) => behind.heard.has(data)).length,
        };
      });
    },
    async stop() {
      await Promise.all([near.stop(), behind.stop()]);
      host.close();
    },
  };
}
