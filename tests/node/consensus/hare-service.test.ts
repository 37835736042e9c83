import { describe, expect, it } from 'vitest';
import { HareService } from '../../../src/node/consensus/hare-service.ts';
import { MemoryNetwork } from '../../../src/node/memory/memory-network.ts';
import { MemoryStore } from '../../../src/node/memory/memory-store.ts';
import { VirtualClock } from '../../../src/node/memory/virtual-clock.ts';
import { createSigningJournal } from '../../../src/node/signing-journal.ts';
import { verifyMalfeasance } from '../../../src/protocol/activation/malfeasance/verify.ts';
import { layerStartMs } from '../../../src/protocol/calendar.ts';
import { readUintLE } from '../../../src/protocol/codec/bytes.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import { hareMessageCodec, signHareMessage } from '../../../src/protocol/consensus/hare/message.ts';
import {
  Phase,
  PREROUND,
  roundOf,
  roundStartMs,
  seatsDrawnIn,
} from '../../../src/protocol/consensus/hare/rounds.ts';
import { proposalIdOf } from '../../../src/protocol/consensus/wire.ts';
import { ZERO_ID_32 } from '../../../src/protocol/ids.ts';
import {
  FIRST_LAYER as LAYER,
  ignored,
  rejected,
  TestChain,
  verifier,
  withFlippedBit,
} from '../../support/committee.ts';

const idsOf = (proposals) => proposals.map(proposalIdOf).sort();
const isFirstOffer = ({ iteration, phase }) => iteration === 0 && phase === Phase.propose;

/** Five members of equal weight unless told otherwise. Each node's callbacks are kept in its `heard`. */
class Committee {
  nodes = [];
  sent = [];

  constructor({ weights = [2, 2, 2, 2, 2], hare, delayMs = () => 10 } = {}) {
    this.chain = new TestChain(weights, { hare });
    this.params = this.chain.params;
    this.proposals = [0, 1, 2].map((member) => this.chain.proposal(member));
    this.clock = new VirtualClock(layerStartMs(this.params, LAYER));
    this.network = new MemoryNetwork(this.clock, {
      delayMs: ({ data, to }) => delayMs(decode(hareMessageCodec, data), to),
    });
    this.outsider = this.network.join();
    this.outsider.subscribe(
      this.params.hare.topic,
      (data) => void this.sent.push(decode(hareMessageCodec, data)),
    );
  }

  join(members, { holds = this.proposals, store = new MemoryStore(), withholds = () => false, clock } = {}) {
    const port = this.network.join();
    const heard = { outputs: [], failures: [], coins: [], proofs: [] };
    const publish = async (topic, data) => {
      if (!withholds(decode(hareMessageCodec, data))) await port.publish(topic, data);
    };
    const service = new HareService({
      params: this.params,
      verifier,
      oracle: this.chain.oracle(),
      view: this.chain.view,
      clock: clock ?? this.clock,
      gossip: { ...port, publish },
      journal: createSigningJournal(store),
      signers: members.map((member) => this.chain.signers[member]),
      proposalsOf: (layer) => holds.filter((proposal) => proposal.ballot.layer === layer),
      onOutput: (_, ids) => void heard.outputs.push({ ids, atMs: this.clock.now() }),
      onFailure: () => void heard.failures.push(this.clock.now()),
      onCoin: (_, coin) => void heard.coins.push(coin),
      onEquivocation: (proof) => void heard.proofs.push(proof),
    });
    const node = { service, heard, receive: (data) => port.publish(this.params.hare.topic, data) };
    this.nodes.push(node);
    return node;
  }

  /** A message that the member signs outside any service. */
  signed(member, fields) {
    const body = {
      layer: LAYER,
      iteration: 0,
      phase: Phase.preround,
      proposalIds: [],
      reference: null,
      ...fields,
    };
    const round = roundOf(body.iteration, body.phase);
    const signer = this.chain.signers[member];
    const size = seatsDrawnIn(this.params.hare, body.layer, round);
    return signHareMessage(signer, {
      ...this.chain.oracle().seatsOf(signer, body.layer, round, size),
      ...body,
    });
  }

  sendAt(round, message) {
    const data = encode(hareMessageCodec, message);
    this.clock.schedule(this.startOf(round), () => this.outsider.publish(this.params.hare.topic, data));
  }

  startOf(round) {
    return roundStartMs(this.params, LAYER, round);
  }

  async run(layer = LAYER) {
    for (const { service } of this.nodes) service.runLayer(layer);
    await this.clock.runUntil(layerStartMs(this.params, layer + 1));
  }

  expectAgreement(proposals, iteration) {
    const outputs = [{ ids: idsOf(proposals), atMs: this.startOf(roundOf(iteration + 1, Phase.hardlock)) }];
    for (const { heard } of this.nodes) expect(heard).toMatchObject({ outputs, failures: [] });
  }
}

describe('hare', () => {
  it('agrees in one iteration, serves one more, and takes an observer along', async () => {
    const committee = new Committee({
      weights: [900, 2500, 4000, 1200, 700],
      hare: { committee: 50, leaders: 8 },
    });
    for (const members of [[0], [1, 2], [3, 4], []]) committee.join(members);
    await committee.run();
    committee.expectAgreement(committee.proposals, 0);
    const rounds = new Set(committee.sent.map(({ iteration, phase }) => roundOf(iteration, phase)));
    expect([...rounds]).toEqual([0, 3, 6, 7, 10, 13, 14]);
  });

  it('agrees on the empty set when nobody proposes', async () => {
    const committee = new Committee();
    committee.join([0, 1, 2], { holds: [] });
    await committee.run();
    committee.expectAgreement([], 0);
  });

  it('keeps the proposals that a majority holds when preround votes split', async () => {
    const committee = new Committee();
    const [a, b, c] = committee.proposals;
    [[a, c], [a, c], [a, b, c], [b, c], []].forEach((holds, member) => committee.join([member], { holds }));
    await committee.run();
    committee.expectAgreement([a, c], 0);
  });

  it.each([
    ['takes in', -1, 2],
    ['leaves out', 1, 1],
  ])('%s a proposal that reaches most members %i ms from the preround', async (_, offsetMs, count) => {
    const committee = new Committee();
    const [early, late] = committee.proposals;
    const holds = [early];
    committee.join([0, 1], { holds: [early, late] });
    committee.join([2, 3, 4], { holds });
    committee.clock.schedule(committee.startOf(PREROUND) + offsetMs, () => void holds.push(late));
    await committee.run();
    committee.expectAgreement([early, late].slice(0, count), 0);
  });

  it('exposes a member that equivocates, with a proof that holds, and still agrees', async () => {
    const committee = new Committee();
    for (const member of [0, 1, 2, 3]) committee.join([member]);
    for (const count of [1, 2, 3]) {
      committee.sendAt(
        PREROUND,
        committee.signed(4, { proposalIds: idsOf(committee.proposals.slice(0, count)) }),
      );
    }
    await committee.run();
    committee.expectAgreement(committee.proposals, 0);

    const culprit = committee.chain.signers[4].id;
    const view = { activationsOf: () => [committee.chain.view.activationActingIn(2, culprit)] };
    for (const { heard } of committee.nodes) {
      expect(heard.proofs).toHaveLength(1);
      expect(await verifyMalfeasance(committee.params, verifier, view, null, heard.proofs[0])).toBe(culprit);
    }
  });

  it('needs a second iteration when the leaders are silent', async () => {
    const committee = new Committee();
    for (const member of [0, 1, 2, 3, 4]) committee.join([member], { withholds: isFirstOffer });
    await committee.run();
    committee.expectAgreement(committee.proposals, 1);
  });

  it.each([
    ['one iteration with a steady', 1, 0],
    ['two iterations with an equivocating', 2, 1],
  ])('needs %s sole leader', async (_, offers, iteration) => {
    const committee = new Committee();
    for (const member of [0, 1, 2, 3]) committee.join([member], { withholds: isFirstOffer });
    for (const proposalIds of [idsOf(committee.proposals), []].slice(0, offers)) {
      committee.sendAt(Phase.propose, committee.signed(4, { phase: Phase.propose, proposalIds }));
    }
    await committee.run();
    committee.expectAgreement(committee.proposals, iteration);
  });

  it('carries a committed set over when the notifications are lost, with no leader at all', async () => {
    const delayMs = ({ iteration, phase }) => (iteration === 0 && phase === Phase.notify ? null : 10);
    const committee = new Committee({ delayMs });
    const withholds = ({ iteration, phase }) => iteration > 0 && phase === Phase.propose;
    for (const member of [0, 1, 2, 3, 4]) committee.join([member], { withholds });
    await committee.run();
    committee.expectAgreement(committee.proposals, 1);
  });

  it('counts an output in the last iteration as a success', async () => {
    const committee = new Committee({ hare: { iterationsLimit: 1 } });
    committee.join([0, 1, 2]);
    await committee.run();
    committee.expectAgreement(committee.proposals, 0);
  });

  it('fails at the iteration limit with only half of the seats', async () => {
    const committee = new Committee({ weights: [3, 2, 5] });
    for (const member of [0, 1]) committee.join([member]);
    await committee.run();
    const failures = [committee.startOf(roundOf(3, Phase.hardlock))];
    for (const { heard } of committee.nodes) expect(heard).toMatchObject({ outputs: [], failures });
  });

  it('changes the committee size at the upgrade layer', async () => {
    const committee = new Committee({
      hare: { committee: 1000, committeeUpgrade: { layer: LAYER, size: 10 } },
    });
    committee.join([0, 1, 2]);
    await committee.run();
    committee.expectAgreement(committee.proposals, 0);
    expect(committee.sent[0].seats).toBe(2);
  });

  it('gives everyone the coin of the lowest preround proof, even when it fails', async () => {
    const committee = new Committee({ hare: { iterationsLimit: 1 } });
    for (const members of [[0], [1], []]) committee.join(members);
    const expected = [];
    for (let layer = LAYER; layer < LAYER + 6; layer++) {
      await committee.run(layer);
      const preround = committee.sent.filter(
        (message) => message.layer === layer && message.phase === PREROUND,
      );
      const lowest = preround.map(({ proof }) => readUintLE(proof)).reduce((a, b) => (a < b ? a : b));
      expected.push(lowest % 2n === 1n);
    }
    expect(new Set(expected).size).toBe(2);
    for (const { heard } of committee.nodes) expect(heard).toMatchObject({ coins: expected, outputs: [] });
  });

  it('does not run in genesis, outside its layers, without a beacon or once stopped', () => {
    const committee = new Committee({ hare: { enableLayer: 9, disableLayer: 17 } });
    const { service } = committee.join([0]);
    committee.chain.beacons.delete(3);
    expect([7, 8, 9, 12, 16, 17].filter((layer) => service.runLayer(layer))).toEqual([9, 16]);
    service.stop();
    expect(service.runLayer(10)).toBe(false);
  });
});

describe('a member of hare', () => {
  async function restartedAfter(round) {
    const committee = new Committee();
    const store = new MemoryStore();
    const before = committee.join([0], { store });
    committee.join([1, 2, 3]);
    committee.clock.schedule(committee.startOf(round) + 50, () => {
      before.service.stop();
      committee.join([0], { store, holds: [] }).service.runLayer(LAYER);
    });
    await committee.run();
    expect(before.heard.outputs).toEqual([]);
    expect(committee.nodes[1].heard).toMatchObject({
      outputs: [{ ids: idsOf(committee.proposals) }],
      proofs: [],
    });
    return committee.sent.filter(({ smesher }) => smesher === committee.chain.signers[0].id);
  }

  it('repeats its preround message after a restart, though it now holds other proposals', async () => {
    const [first, second] = await restartedAfter(PREROUND);
    expect(first.proposalIds).toHaveLength(3);
    expect(second).toEqual(first);
  });

  it('only listens for the rest of the layer after a later restart', async () => {
    expect((await restartedAfter(Phase.propose)).map(({ phase }) => phase)).toEqual([
      Phase.preround,
      Phase.propose,
    ]);
  });

  it('signs nothing for the rounds that it slept through', async () => {
    const committee = new Committee();
    const wakeMs = committee.startOf(roundOf(1, Phase.commit));
    const clock = {
      now: () => committee.clock.now(),
      schedule: (atMs, task) => committee.clock.schedule(Math.max(atMs, wakeMs), task),
    };
    committee.join([0], { clock });
    await committee.run();
    expect(committee.sent[0]).toMatchObject({ iteration: 1, phase: Phase.propose });
  });

  it('sends nothing that it could not store', async () => {
    const committee = new Committee();
    const store = { get: async () => undefined, write: () => Promise.reject(new Error('disk full')) };
    committee.join([0], { store });
    await expect(committee.run()).rejects.toThrow('disk full');
    await committee.clock.runUntil(committee.startOf(Phase.softlock));
    expect(committee.sent).toEqual([]);
  });
});

describe('a hare message', () => {
  const committee = new Committee();
  const observer = committee.join([]);
  observer.service.runLayer(LAYER);
  const receive = (message) => observer.receive(encode(hareMessageCodec, message));
  const genuine = committee.signed(0, {});

  it.each([
    [rejected('hare.no-reference'), () => committee.signed(0, { phase: Phase.commit })],
    [rejected('hare.no-reference'), () => committee.signed(0, { phase: Phase.notify })],
    [rejected('hare.stray-reference'), () => committee.signed(0, { reference: ZERO_ID_32 })],
    [
      rejected('hare.stray-reference'),
      () => committee.signed(0, { phase: Phase.propose, reference: ZERO_ID_32 }),
    ],
    [rejected('hare.signature'), () => ({ ...genuine, proposalIds: idsOf(committee.proposals) })],
    [ignored('hare.round'), () => committee.signed(0, { phase: Phase.softlock })],
    [ignored('hare.round'), () => committee.signed(0, { phase: 10 })],
    [ignored('hare.round'), () => committee.signed(0, { iteration: 1 })],
    [ignored('hare.round'), () => committee.signed(0, { iteration: 3, phase: Phase.propose })],
    [ignored('hare.layer'), () => committee.signed(0, { layer: LAYER + 1 })],
    [ignored('committee.seats'), () => committee.signed(0, { seats: 3 })],
    [ignored('committee.seats'), () => committee.signed(0, { seats: 0 })],
    [ignored('committee.proof'), () => committee.signed(0, { proof: withFlippedBit(genuine.proof, 50) })],
  ])('is refused with %j', async (refusal, forge) => {
    await expect(receive(forge())).rejects.toMatchObject(refusal);
  });

  it('is rejected if cut short', async () => {
    const data = encode(hareMessageCodec, genuine).subarray(0, -1);
    await expect(observer.receive(data)).rejects.toMatchObject({ name: 'InvalidError' });
  });

  it('is forwarded once, and forgeries in its name leave no mark', async () => {
    await receive(genuine);
    await expect(receive(genuine)).rejects.toMatchObject(ignored('hare.repeat'));
    await expect(receive({ ...genuine, seats: 1 })).rejects.toMatchObject(rejected('hare.signature'));
    expect(observer.heard.proofs).toEqual([]);
  });
});
