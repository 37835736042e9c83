import { describe, expect, it } from 'vitest';
import { BeaconService } from '../../../src/node/consensus/beacon-service.ts';
import { MemoryNetwork } from '../../../src/node/memory/memory-network.ts';
import { MemoryStore } from '../../../src/node/memory/memory-store.ts';
import { VirtualClock } from '../../../src/node/memory/virtual-clock.ts';
import { createSigningJournal } from '../../../src/node/signing-journal.ts';
import { epochStartMs } from '../../../src/protocol/calendar.ts';
import { fromHex, readUintLE, toHex } from '../../../src/protocol/codec/bytes.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import { readConfig } from '../../../src/protocol/config/index.ts';
import * as wire from '../../../src/protocol/consensus/beacon/wire.ts';
import { hashId32 } from '../../../src/protocol/crypto/hash.ts';
import { referenceCurve } from '../../../src/protocol/crypto/reference-curve.ts';
import { createSigner, createVerifier } from '../../../src/protocol/crypto/signing.ts';
import { InvalidError } from '../../../src/protocol/errors.ts';
import { beaconView } from '../../support/beacon.ts';

const EPOCH = 2;
const { proposal: PROPOSAL, firstVote: FIRST, followingVote: FOLLOWING, coin: COIN } = wire.BEACON_TOPICS;

/** From the epoch's start: proposals until 2 s, first votes until 12 s, then 2 s of votes and 2 s of coins in turn. */
const paramsWith = (beacon) =>
  readConfig({
    preset: 'fastnet',
    genesis: { 'genesis-time': '2024-01-01T00:00:00Z' },
    beacon: { 'beacon-grace-period-duration': '3s', 'beacon-rounds-number': 3, ...beacon },
  }).params;

const { genesisId } = paramsWith();
const START_MS = epochStartMs(paramsWith(), EPOCH);
const SIGNERS = [1, 2, 3, 4, 5].map((seed) =>
  createSigner(referenceCurve, genesisId, new Uint8Array(32).fill(seed)),
);
const STRANGER = SIGNERS[4];

const proposalOf = (signer, nonce = 0n, epoch = EPOCH) =>
  encode(wire.beaconProposalCodec, {
    epoch,
    smesher: signer.id,
    proof: signer.proveVrf(wire.proposalVrfInput(nonce, epoch)),
  });
const candidateOf = (index, nonce = 0n) =>
  toHex(decode(wire.beaconProposalCodec, proposalOf(SIGNERS[index], nonce)).proof.subarray(0, 4));
const beaconOf = (indices, nonce = 0n) =>
  hashId32(
    ...indices
      .map((index) => candidateOf(index, nonce))
      .sort()
      .map(fromHex),
  ).slice(0, 8);

/** One smesher for each weight, and by default one node for each smesher. */
function network({
  weights = [10, 10, 10, 10],
  nodes = weights.map((_, i) => [i]),
  beacon,
  nonce = 0n,
  delayMs,
  atxMs,
} = {}) {
  const params = paramsWith(beacon);
  const clock = new VirtualClock(START_MS - 10_000);
  const wires = new MemoryNetwork(clock, { delayMs: (delivery) => delayMs?.(delivery) ?? 10 });
  const view = beaconView();
  weights.forEach((weight, i) => {
    const atx = {
      id: `atx${i}`,
      smesher: SIGNERS[i].id,
      publishEpoch: EPOCH - 1,
      effectiveUnits: 1,
      vrfNonce: nonce,
    };
    view.add({ ...atx, weight: BigInt(weight) }, START_MS + (atxMs?.[i] ?? -20_000));
  });
  const sent = [];
  const outcomes = nodes.map(() => undefined);
  const links = nodes.map(() => wires.join());
  const stores = nodes.map(() => new MemoryStore());
  const boot = (node, signers = nodes[node].map((i) => SIGNERS[i])) =>
    new BeaconService({
      params,
      clock,
      view,
      signers,
      verifier: createVerifier(referenceCurve, genesisId),
      journal: createSigningJournal(stores[node]),
      gossip: {
        subscribe: links[node].subscribe,
        async publish(topic, data) {
          await links[node].publish(topic, data);
          sent.push({ node, topic, data });
        },
      },
      onBeacon: (epoch, value) => void (outcomes[node] = epoch === EPOCH + 1 && value),
      onFailure: (_, reason) => void (outcomes[node] = reason),
    });
  const services = nodes.map((_, node) => boot(node));
  clock.schedule(START_MS, () => services.forEach((service) => service.runEpoch(EPOCH)));
  const until = (ms) => clock.runUntil(START_MS + ms);
  return {
    clock,
    view,
    sent,
    services,
    boot,
    until,
    finish: () => until(59_000).then(() => outcomes),
    /** Node 0 judges the message and passes it on. */
    inject: (topic, data) => links[0].publish(topic, data),
    messages: (topic, codec) =>
      sent.filter((one) => one.topic === topic).map(({ data }) => decode(codec, data)),
  };
}

/** Delays the proposal of smesher 3 on its way to those nodes. */
const slowProposal =
  (ms, nodes) =>
  ({ topic, from, to }) =>
    topic === PROPOSAL && from === 3 && nodes.includes(to) ? ms : 10;

describe('agreement', () => {
  it('gives nodes with several signers, one or none the hash of the sorted proposals', async () => {
    const outcomes = await network({ nodes: [[0, 1, 2], [3], [], [4]] }).finish();
    expect(outcomes).toEqual(Array(4).fill(beaconOf([0, 1, 2, 3])));
  });

  it('keeps a proposal that was late only for a minority', async () => {
    const net = network({ delayMs: slowProposal(2500, [0]) });
    expect(await net.finish()).toEqual(Array(4).fill(beaconOf([0, 1, 2, 3])));
  });

  it('drops a proposal that was late for most', async () => {
    const net = network({
      weights: [10, 10, 10, 1],
      delayMs: slowProposal(2500, [0, 1, 2]),
      beacon: { 'beacon-rounds-number': 1 },
    });
    expect(await net.finish()).toEqual(Array(4).fill(beaconOf([0, 1, 2])));
  });

  it('gives no beacon, rather than a wrong one, where a winning proposal came past the grace period', async () => {
    const agreed = beaconOf([0, 1, 2, 3]);
    const outcomes = await network({ delayMs: slowProposal(5001, [0]) }).finish();
    expect(outcomes).toEqual(['missed-proposal', agreed, agreed, agreed]);
  });

  it('lets the weak coin settle a split vote, either way', async () => {
    const flips = new Set();
    for (const nonce of [0n, 1n, 2n, 3n]) {
      // Only smesher 3, with under a quarter of the weight, has its proposal in time.
      const net = network({
        weights: [20, 20, 0, 3],
        nodes: [[0, 1, 2], [], [], [3]],
        nonce,
        delayMs: slowProposal(2500, [0, 1, 2]),
      });
      const outcomes = await net.finish();
      const proofs = net
        .messages(COIN, wire.coinCodec)
        .filter(({ round }) => round === 2)
        .map(({ proof }) => readUintLE(proof));
      const heads = proofs.reduce((a, b) => (a < b ? a : b)) % 2n === 1n;
      expect(outcomes).toEqual(Array(4).fill(beaconOf(heads ? [0, 1, 2, 3] : [0, 1, 2], nonce)));
      flips.add(heads);
    }
    expect(flips.size).toBe(2);
  });

  it('grades a proposal by when its ATX came, and sends none for an ATX past the grace period', async () => {
    const net = network({ atxMs: [-20_000, 0, 3000, 3001] });
    expect(await net.finish()).toEqual(Array(4).fill(beaconOf([0, 1])));
    expect(net.messages(PROPOSAL, wire.beaconProposalCodec)).toHaveLength(3);
    expect(net.messages(FIRST, wire.firstVoteCodec)[0].doubtful).toEqual([candidateOf(2)]);
  });

  it('counts only proposals under the threshold', async () => {
    // With kappa 2, q 1/2 and 4 ATXs, half of all proofs pass.
    const passing = [0, 1, 2, 3].filter((i) => candidateOf(i, 1n) < '80');
    expect([0, 4]).not.toContain(passing.length);
    const net = network({ nonce: 1n, beacon: { 'beacon-kappa': 2, 'beacon-q': '1/2' } });
    await net.until(-1);
    for (const signer of SIGNERS.slice(0, 4)) await net.inject(PROPOSAL, proposalOf(signer, 1n));
    expect(await net.finish()).toEqual(Array(4).fill(beaconOf(passing, 1n)));
  });

  it("gives a malicious identity's proposal no backing and its votes no weight", async () => {
    const net = network({ weights: [10, 10, 10, 1000] });
    net.view.malicious.add(SIGNERS[3].id);
    await net.until(100);
    await net.inject(PROPOSAL, proposalOf(SIGNERS[3]));
    await net.inject(
      FIRST,
      wire.signFirstVote(SIGNERS[3], { epoch: EPOCH, valid: [candidateOf(3)], doubtful: [candidateOf(0)] }),
    );
    expect(await net.finish()).toEqual(Array(4).fill(beaconOf([0, 1, 2])));
    expect(net.sent.filter(({ node }) => node === 3)).toEqual([]);
  });

  it('votes on no more candidates than the limit', async () => {
    const net = network({ beacon: { 'beacon-votes-limit': 3 } });
    await net.finish();
    expect(new Set(net.messages(FOLLOWING, wire.followingVoteCodec).map(({ bits }) => toHex(bits)))).toEqual(
      new Set(['07']),
    );
  });

  it.each([
    ['no-weight', { weights: [], nodes: [[]] }],
    ['no-coin', { nodes: [[]] }],
    ['no-winner', { nodes: [[0]], beacon: { 'beacon-kappa': 0 } }],
  ])('fails with %s', async (reason, options) => {
    expect(await network(options).finish()).toEqual([reason]);
  });

  it('stays silent where the protocol is off, and once stopped', async () => {
    const off = network({ beacon: { 'beacon-rounds-number': 0 } });
    expect(await off.finish()).toEqual(Array(4).fill(undefined));
    expect(off.sent).toEqual([]);

    const stopped = network({ nodes: [[0]] });
    await stopped.until(100);
    stopped.services[0].stop();
    expect(await stopped.finish()).toEqual([undefined]);
    expect(stopped.sent.map(({ topic }) => topic)).toEqual([PROPOSAL]);
  });
});

describe('restart', () => {
  it('sits out a run whose start it missed', async () => {
    const net = network({ nodes: [[0]] });
    net.services[0].stop();
    await net.until(2001);
    net.boot(0).runEpoch(EPOCH);
    expect(await net.finish()).toEqual(['overslept']);
    expect(net.sent).toEqual([]);
  });

  it('resends the journal when a whole network resumes, signing no round twice', async () => {
    const net = network({
      nodes: [
        [0, 1],
        [2, 3],
      ],
    });
    await net.until(12_500);
    const votes = () =>
      net.sent.filter(({ topic }) => topic === FIRST || topic === FOLLOWING).map(({ data }) => toHex(data));
    const before = votes();
    net.sent.length = 0;
    const domains = [];
    const watched = SIGNERS.map((signer) => ({
      ...signer,
      sign: (domain, message) => domains.push(domain) && signer.sign(domain, message),
    }));
    net.services.forEach((service) => service.stop());
    net.boot(0, watched.slice(0, 2)).runEpoch(EPOCH, net.clock.now());
    net.boot(1, watched.slice(2, 4)).runEpoch(EPOCH, net.clock.now());

    expect(await net.finish()).toEqual(Array(2).fill(beaconOf([0, 1, 2, 3])));
    expect(before).toHaveLength(8);
    expect(votes().slice(0, 8)).toEqual(before);
    expect(domains).toEqual(Array(4).fill('beaconFollowingVote'));
  });
});

describe('message rules', () => {
  const [, forger] = SIGNERS;
  const first = (fields, signer = forger) =>
    wire.signFirstVote(signer, { epoch: EPOCH, valid: [], doubtful: [], ...fields });
  const following = (fields, signer = forger) =>
    wire.signFollowingVote(signer, { epoch: EPOCH, round: 1, bits: new Uint8Array(), ...fields });
  const coin = (fields, signer = forger, nonce = 0n) => {
    const draw = { epoch: EPOCH, round: 1, unit: 0, ...fields };
    return encode(wire.coinCodec, {
      ...draw,
      smesher: signer.id,
      proof: signer.proveVrf(wire.coinVrfInput(nonce, draw)),
    });
  };
  const spoiled = (message) => message.with(-40, message.at(-40) ^ 1);
  const VOTED = [3000, FIRST, first()];

  /** Plays `[ms, topic, data]` rows to an observer. Gives the last one's refusal; the others must pass. */
  async function judge(rows) {
    const net = network({ nodes: [[]] });
    for (const [ms, topic, data] of rows.slice(0, -1))
      await net.until(ms).then(() => net.inject(topic, data));
    const [ms, topic, data] = rows.at(-1);
    await net.until(ms);
    return net.inject(topic, data).catch((error) => error);
  }

  it.each([
    ['a proposal within the grace period before its epoch', [-2999, PROPOSAL, proposalOf(forger)]],
    ['a first vote while proposals are open', [0, FIRST, first()]],
    ['a first vote at the end of its round', [11_999, FIRST, first()]],
    ['a vote within the grace period before its round', VOTED, [9001, FOLLOWING, following()]],
    ["a vote during its round's coin", VOTED, [15_999, FOLLOWING, following()]],
    ['an early coin', [0, COIN, coin()]],
    ["the next round's coin during this one's", [14_000, COIN, coin({ round: 2 })]],
    ['a coin for the unit past the last, as Go does', [14_000, COIN, coin({ unit: 1 })]],
  ])('accepts %s', async (_, ...rows) => {
    expect(await judge(rows)).toBeUndefined();
  });

  it.each([
    ['beacon.proposal-epoch', [-3000, PROPOSAL, proposalOf(forger)]],
    ['beacon.proposal-epoch', [60_000, PROPOSAL, proposalOf(forger)]],
    ['beacon.no-atx', [0, PROPOSAL, proposalOf(STRANGER)]],
    ['beacon.proposal-vrf', [0, PROPOSAL, proposalOf(forger, 1n)]],
    ['beacon.repeat-proposal', [0, PROPOSAL, proposalOf(forger)], [1, PROPOSAL, proposalOf(forger)]],
    ['beacon.not-running', [-1, FIRST, first()]],
    ['beacon.not-running', [3000, FIRST, first({ epoch: EPOCH + 1 })]],
    ['beacon.vote-round', [12_000, FIRST, first()]],
    ['beacon.no-atx', [3000, FIRST, first({}, STRANGER)]],
    ['beacon.repeat-vote', VOTED, [3001, FIRST, first({ valid: ['01020304'] })]],
    ['beacon.vote-round', VOTED, [9000, FOLLOWING, following()]],
    ['beacon.vote-round', VOTED, [13_000, FOLLOWING, following({ round: 2 })]],
    ['beacon.vote-round', VOTED, [14_000, COIN, coin()], [16_000, FOLLOWING, following()]],
    ['beacon.no-atx', [12_000, FOLLOWING, following({}, STRANGER)]],
    ['beacon.no-first-vote', [12_000, FOLLOWING, following()]],
    ['beacon.repeat-vote', VOTED, [3001, FOLLOWING, following({ round: 0 })]],
    [
      'beacon.repeat-vote',
      VOTED,
      [12_000, FOLLOWING, following()],
      [12_001, FOLLOWING, following({ bits: Uint8Array.of(1) })],
    ],
    ['beacon.coin-round', [3000, COIN, coin({ round: 0 })]],
    ['beacon.coin-round', [13_999, COIN, coin({ round: 2 })]],
    ['beacon.no-atx', [14_000, COIN, coin({}, STRANGER)]],
    ['beacon.coin-unit', [14_000, COIN, coin({ unit: 2 })]],
    ['beacon.coin-vrf', [14_000, COIN, coin({}, forger, 1n)]],
    ['beacon.coin-beaten', [14_000, COIN, coin()], [14_001, COIN, coin()]],
  ])('ignores by %s (case %#) and blames nobody', async (code, ...rows) => {
    const error = await judge(rows);
    expect(error).toMatchObject({ code });
    expect(error).not.toBeInstanceOf(InvalidError);
  });

  it.each([
    ['beacon.signature', [3000, FIRST, spoiled(first())]],
    ['beacon.signature', VOTED, [12_000, FOLLOWING, spoiled(following())]],
    ['encoding', [0, PROPOSAL, proposalOf(forger).subarray(1)]],
    ['encoding', [14_000, COIN, Uint8Array.of(...coin(), 0)]],
  ])('rejects by %s (case %#)', async (code, ...rows) => {
    const error = await judge(rows);
    expect(error).toMatchObject({ code });
    expect(error).toBeInstanceOf(InvalidError);
  });
});
