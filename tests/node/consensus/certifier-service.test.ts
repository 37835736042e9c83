import { describe, expect, it } from 'vitest';
import { CertifierService } from '../../../src/node/consensus/certifier-service.ts';
import { MemoryNetwork } from '../../../src/node/memory/memory-network.ts';
import { MemoryStore } from '../../../src/node/memory/memory-store.ts';
import { VirtualClock } from '../../../src/node/memory/virtual-clock.ts';
import { createSigningJournal } from '../../../src/node/signing-journal.ts';
import { layerStartMs } from '../../../src/protocol/calendar.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import {
  CERTIFY_ROUND,
  CERTIFY_TOPIC,
  checkCertificate,
  confirmCertificate,
  signCertifyMessage,
} from '../../../src/protocol/consensus/certificates/certificate.ts';
import { certifyMessageCodec } from '../../../src/protocol/consensus/wire.ts';
import { ZERO_ID_20 } from '../../../src/protocol/ids.ts';
import { ignored, rejected, TestChain, verifier, withFlippedBit } from '../../support/committee.ts';

const LAYER = 12;
const blockNumber = (n) => `b${n}`.repeat(20);
const [BLOCK, RIVAL] = [1, 2].map(blockNumber);

/** Five certifiers with two seats each, where six seats make a certificate. Zdist is two. */
function newCommittee() {
  const chain = new TestChain([2, 2, 2, 2, 2]);
  const { params } = chain;
  for (const layer of [8, 12]) chain.ballot(0, layer);
  const clock = new VirtualClock(layerStartMs(params, LAYER));
  const network = new MemoryNetwork(clock);
  const sent = [];
  network.join().subscribe(CERTIFY_TOPIC, (data) => void sent.push(decode(certifyMessageCodec, data)));

  function join(members, store = new MemoryStore()) {
    const gossip = network.join();
    const certificates = [];
    const service = new CertifierService({
      ...{ params, verifier, clock, gossip },
      oracle: chain.oracle(),
      journal: createSigningJournal(store),
      signers: members.map((member) => chain.signers[member]),
      onCertificate: (_, certificate) => void certificates.push(certificate),
    });
    const receive = (message) => gossip.publish(CERTIFY_TOPIC, encode(certifyMessageCodec, message));
    return { service, certificates, receive };
  }

  function signed(member, { layer = LAYER, blockId = BLOCK, ...changes } = {}) {
    const signer = chain.signers[member];
    const eligibility = chain.oracle().seatsOf(signer, layer, CERTIFY_ROUND, params.certificateCommittee);
    return signCertifyMessage(signer, layer, blockId, { ...eligibility, ...changes });
  }

  const passLayers = (count) => clock.runUntil(clock.now() + count * params.layerMs);
  return { chain, sent, join, signed, passLayers };
}

describe('the certifiers', () => {
  it.each([BLOCK, ZERO_ID_20])(
    'give every node one certificate for %s that others can confirm',
    async (blockId) => {
      const { chain, join, passLayers } = newCommittee();
      const nodes = [[0], [1, 2], [3, 4], []].map((members) => join(members));
      for (const { service } of nodes) await service.certify(LAYER, blockId);
      await passLayers(1);
      for (const { certificates } of nodes) {
        expect(certificates).toMatchObject([{ blockId }]);
        expect(checkCertificate(chain.params, verifier, certificates[0])).toBe(LAYER);
        expect(confirmCertificate(chain.params, chain.oracle(), certificates[0]).confirmed).toBe(true);
      }
    },
  );

  it('give none when they split', async () => {
    const { join, passLayers, sent } = newCommittee();
    const nodes = [join([0, 1]), join([2, 3])];
    await nodes[0].service.certify(LAYER, BLOCK);
    await nodes[1].service.certify(LAYER, RIVAL);
    await passLayers(1);
    expect(sent).toHaveLength(4);
    expect(nodes.flatMap((node) => node.certificates)).toEqual([]);
  });

  it('are heard early, but certify only the block that the node builds', async () => {
    const { join, passLayers } = newCommittee();
    const slow = join([]);
    await join([0, 1, 2]).service.certify(LAYER, BLOCK);
    await passLayers(1);
    await slow.service.certify(LAYER, RIVAL);
    expect(slow.certificates).toEqual([]);
    await slow.service.certify(LAYER, BLOCK);
    await slow.service.certify(LAYER, BLOCK);
    expect(slow.certificates).toMatchObject([{ blockId: BLOCK }]);
  });

  it.each([
    [5, 1],
    [6, 0],
  ])('leave, %i layers on, enough messages for %i certificates', async (age, count) => {
    const { join, passLayers } = newCommittee();
    const slow = join([]);
    await join([0, 1, 2]).service.certify(LAYER, BLOCK);
    await passLayers(age);
    await slow.service.certify(LAYER + age, RIVAL);
    await slow.service.certify(LAYER, BLOCK);
    expect(slow.certificates).toHaveLength(count);
  });

  it('sign for one block in a layer, also across a restart', async () => {
    const { join, passLayers, sent } = newCommittee();
    const store = new MemoryStore();
    const before = join([0], store);
    await before.service.certify(LAYER, BLOCK);
    await before.service.certify(LAYER, RIVAL);
    before.service.stop();
    await before.service.certify(LAYER + 1, RIVAL);
    await join([0], store).service.certify(LAYER, RIVAL);
    await passLayers(1);
    expect(sent.map(({ blockId }) => blockId)).toEqual([BLOCK, BLOCK]);
  });

  it('do not sign for a layer whose time has passed', async () => {
    const { join } = newCommittee();
    const store = new MemoryStore();
    await join([0], store).service.certify(LAYER - 4, BLOCK);
    expect(await store.scan('')).toEqual([]);
  });
});

describe('a certify message', () => {
  const { join, signed } = newCommittee();

  it.each([
    [rejected('certificate.signature'), () => ({ ...signed(0), blockId: RIVAL })],
    [ignored('certify.layer'), () => signed(0, { layer: LAYER - 4 })],
    [ignored('certify.layer'), () => signed(0, { layer: LAYER + 3 })],
    [ignored('committee.seats'), () => signed(0, { seats: 6 })],
    [ignored('committee.proof'), () => signed(0, { proof: withFlippedBit(signed(0).proof, 50) })],
  ])('is refused with %j', async (refusal, forge) => {
    await expect(join([]).receive(forge())).rejects.toMatchObject(refusal);
  });

  it.each([LAYER - 3, LAYER + 2])('is accepted for layer %i, at the edge of the window', async (layer) => {
    await expect(join([]).receive(signed(0, { layer }))).resolves.toBeUndefined();
  });

  it('counts once, and a signer is heard on at most four blocks', async () => {
    const { receive } = join([]);
    await receive(signed(0));
    await expect(receive(signed(0))).rejects.toMatchObject(ignored('certify.repeat'));
    for (const n of [2, 3, 4]) await receive(signed(0, { blockId: blockNumber(n) }));
    await expect(receive(signed(0, { blockId: blockNumber(5) }))).rejects.toMatchObject(
      ignored('certify.repeat'),
    );
  });
});
