import { describe, expect, it } from 'vitest';
import { NetworkNode } from '../../../src/node/index.ts';
import { layerStartMs } from '../../../src/protocol/calendar.ts';
import { formatAddress } from '../../../src/protocol/codec/address.ts';
import { toHex } from '../../../src/protocol/codec/bytes.ts';
import { signTx, walletAddress } from '../../../src/protocol/vm/index.ts';
import { quickHost } from '../../support/hosts.ts';
import { eventsOf, layersWithBlocks, smeshingWorld, World } from './world.ts';

function spawnOf(signer) {
  const from = { template: 'wallet', publicKey: signer.id };
  return signTx({ from, nonce: 0n, gasPrice: 1n, call: { method: 'spawn', spec: from } }, [signer]).raw;
}

describe('a network of nodes', () => {
  it('pays its smeshers, and takes in one that joins late through a single peer', async () => {
    const world = await smeshingWorld('late', [2, 3]);
    const [a, b] = world.members;
    await world.runThrough(14);
    const late = await world.add('late', { units: 2, peers: [b] });
    expect(late.node.status().phase).toBe('connecting');
    await world.runThrough(15);
    world.expectAgreement(15);
    expect(eventsOf(late, 'phase').at(-1).phase).toBe('current');

    await world.runThrough(27);
    world.expectAgreement(27);
    expect(layersWithBlocks(a)).toHaveLength(20);
    const { smesher } = late.node.status();
    expect(BigInt(smesher.earned)).toBeGreaterThan(0n);
    expect(a.node.account(smesher.coinbase)).toMatchObject({ balance: smesher.earned, asOfLayer: 27 });
    expect(JSON.parse(JSON.stringify(late.node.status()))).toEqual(late.node.status());
    expect(world.members.flatMap((member) => eventsOf(member, 'peer-dropped'))).toEqual([]);
    await world.expectExportToVerify(late);
  });

  it('starts from one node without peers, which sends a transaction again until someone has it', async () => {
    const world = await smeshingWorld('founder', [2]);
    const [founder] = world.members;
    await world.runThrough(9);
    world.expectAgreement(9);
    const wallet = await world.add('wallet');
    const raw = spawnOf(world.funded);
    await expect(wallet.node.submitTransaction(raw)).rejects.toMatchObject({ code: 'node.not-synced' });
    await world.runThrough(10);

    world.delayMs = ({ topic }) => (topic === 'tx1' ? null : 5);
    const id = await wallet.node.submitTransaction(raw);
    const address = formatAddress(walletAddress(world.funded.id), 'stest');
    expect(wallet.node.account(address)).toMatchObject({ nonce: '0', projection: { nonce: '1' } });
    await world.runThrough(11);
    world.delayMs = () => 5;
    await world.runThrough(13);
    world.expectAgreement(13);
    expect(founder.node.report().layers.flatMap(({ results }) => results)).toMatchObject([{ id, ok: true }]);
  });

  it('sends its own pending transaction again after a restart, and then forgets it', async () => {
    const world = await smeshingWorld('outbox', [2]);
    await world.runThrough(9);
    const wallet = await world.add('wallet');
    await world.runThrough(10);
    world.delayMs = ({ topic }) => (topic === 'tx1' ? null : 5);
    const id = await wallet.node.submitTransaction(spawnOf(world.funded));
    const stored = async () => (await wallet.host.store.scan('network/')).filter(([key]) => key.endsWith(id));
    await world.close(wallet);
    expect(await stored()).toHaveLength(1);
    world.delayMs = () => 5;
    await world.open(wallet);
    await world.runThrough(15);
    expect(wallet.node.report().layers.flatMap(({ results }) => results)).toMatchObject([{ id, ok: true }]);
    expect(await stored()).toEqual([]);
  });

  it('resumes chain and smeshing after a restart, and stays off once told to', async () => {
    const world = await smeshingWorld('restart', [4, 1]);
    const [, b] = world.members;
    await world.runThrough(10);
    await world.close(b);
    const before = b.node.report();
    expect(b.statuses.at(-1).phase).toBe('stopped');
    await world.runThrough(11);
    await world.open(b);
    expect(b.node.report()).toEqual(before);
    await world.runThrough(19);
    world.expectAgreement(19);
    // The restart fell within a PoET round, and no epoch is lost to it.
    expect(b.node.report().atxs.filter(({ smesher }) => smesher === b.id)).toHaveLength(4);

    await b.node.stopSmeshing();
    await world.close(b);
    await world.open(b);
    await world.runThrough(21);
    expect(b.node.status().smesher).toMatchObject({ id: b.id, state: 'stopped' });
    expect(b.node.chain.index.ballotBy(b.id, 21)).toBeUndefined();
  });

  it('catches up after a sleep, and signs nothing for the layers that it slept through', async () => {
    const world = await smeshingWorld('sleep', [4, 3, 1]);
    const [a, , c] = world.members;
    await world.runThrough(9);
    world.isolate(c);
    c.clock.asleepUntilMs = layerStartMs(world.params, 17) + 100;
    await world.runThrough(16);
    expect(c.node.status()).toMatchObject({ currentLayer: 16, executedLayer: 9, phase: 'connecting' });
    world.connectAll();
    await world.runThrough(19);
    world.expectAgreement(19);
    const signed = (await c.host.store.scan('')).flatMap(
      ([key]) => key.match(/signed\/(?:hare|proposal|certify)\/\w+\/(\d+)/)?.[1] ?? [],
    );
    expect(signed.map(Number).filter((layer) => layer >= 10 && layer <= 16)).toEqual([]);
    expect(c.node.status().smesher.timeline.some(({ state }) => state === 'missed')).toBe(true);
    await world.expectExportToVerify(a);
  });

  it('follows by polling alone when all gossip to it is lost', async () => {
    const world = await smeshingWorld('deaf', [2, 2]);
    const deaf = await world.add('deaf');
    world.delayMs = ({ to }) => (to === 'deaf' ? null : 5);
    await world.runThrough(14);
    world.expectAgreement(14);
    expect(deaf.node.report().beacons).toEqual(world.members[0].node.report().beacons);
  });

  it('agrees though gossip is slow, out of order and one message in five is lost', async () => {
    const world = await smeshingWorld('lossy', [1, 2, 2, 3]);
    const { randomBytes } = quickHost('weather');
    world.delayMs = () => {
      const [loss, delay] = randomBytes(2);
      return loss < 51 ? null : delay / 4;
    };
    await world.runThrough(15);
    world.delayMs = () => 5;
    await world.runThrough(19);
    world.expectAgreement(19);
    expect(world.members.map(({ link }) => link.peers().length)).toEqual([3, 3, 3, 3]);
  });

  it("takes the majority's beacon, though it first meets only the ballots of a minority", async () => {
    const world = await smeshingWorld('beacons', [5, 1]);
    const [a, b] = world.members;
    b.node.supplyBeacon(3, 'deadbeef');
    await world.runThrough(11);
    world.isolate(b);
    await world.runThrough(13);
    const late = await world.add('late', { peers: [b] });
    await world.runThrough(15);
    await world.runUntil(world.clock.now() + 2);
    expect(late.node.chain.index.beacon(3)).toBe('deadbeef');
    late.link.connect(a.link);
    await world.runThrough(21);
    expect(late.node.chain.index.beacon(3)).toBe(a.node.chain.index.beacon(3));
    world.expectAgreement(21, [a, late]);
  });

  it('heals a partition that was long enough for each side to build its own chain', async () => {
    const world = await smeshingWorld('partition', [8, 3]);
    const [a, c] = world.members;
    await world.runThrough(9);
    world.isolate(c);
    await world.add('companion', { peers: [c] });
    await world.runThrough(31);
    const [ours, theirs] = [a, c].map(({ node }) => node.chain.mesh.meshHash(12));
    expect(theirs).toBeDefined();
    expect(theirs).not.toBe(ours);
    // Without gossip, whose dependencies would lead there too, only the mesh hashes can show the fork.
    world.delayMs = () => null;
    world.connectAll();
    await world.runThrough(32);
    world.delayMs = () => 5;
    await world.runThrough(39);
    world.expectAgreement(39);
    expect(c.node.chain.mesh.meshHash(12)).toBe(ours);
    expect(eventsOf(c, 'fork')[0]).toMatchObject({ lastSharedLayer: 9 });
    expect(eventsOf(c, 'reverted')[0]).toMatchObject({ toLayer: 9 });
    const { earned, balance } = c.node.status().smesher;
    expect(earned).toBe(balance);
    await world.expectExportToVerify(c);
  });

  it('heals an even split, in which neither side could decide', async () => {
    const world = await smeshingWorld('split', [2, 2]);
    await world.runThrough(9);
    world.isolate(world.members[0]);
    await world.runThrough(17);
    world.connectAll();
    await world.runThrough(35);
    world.expectAgreement(35);
    for (const member of world.members) await world.expectExportToVerify(member);
  });
});

describe('a network whose members are away', () => {
  async function recovery(world, member, fromLayer) {
    const firsts = {};
    for (let layer = fromLayer; !firsts.executed && layer < fromLayer + 60; layer++) {
      await world.runThrough(layer);
      const { chain } = member.node;
      if (chain.certificateOf(layer)) firsts.block ??= layer;
      if (firsts.block && chain.mesh.executedLayer === layer) firsts.executed = layer;
    }
    return firsts;
  }

  it('gets a beacon and blocks again after everyone was gone for epochs', async () => {
    const world = await smeshingWorld('gone', [2, 2, 3]);
    await world.runThrough(13);
    const { layers } = world.members[0].node.report();
    for (const member of world.members) await world.close(member);
    await world.runThrough(31);
    for (const member of world.members) await world.open(member);
    const { block, executed } = await recovery(world, world.members[0], 32);
    expect({ block, executed }).toEqual({ block: 46, executed: 49 });

    const late = await world.add('late');
    await world.runThrough(executed + 2);
    world.expectAgreement(executed + 2);
    expect(late.node.report().layers.slice(0, layers.length)).toEqual(layers);
    await world.expectExportToVerify(world.members[0]);
    await world.expectExportToVerify(late);
  });

  it('carries on with the third of the weight that stayed', async () => {
    const world = await smeshingWorld('thin', [4, 2]);
    const [a, b] = world.members;
    await world.runThrough(13);
    await world.close(a);
    await world.runThrough(19);
    expect(b.node.status().phase).toBe('offline');
    const { executed } = await recovery(world, b, 20);
    expect(executed).toBeLessThan(36);
    await world.open(a);
    await world.runThrough(executed + 2);
    world.expectAgreement(executed + 2);
    await world.expectExportToVerify(b);
  });
});

describe("a node's store", () => {
  it('survives dying at write after write, without anything being signed twice', async () => {
    const world = await smeshingWorld('crash', [8]);
    const host = quickHost('crash/frail');
    const history = new Map();
    let writesLeft = 4;
    const store = Object.create(host.store);
    store.write = async (batch) => {
      if (writesLeft-- <= 0) throw new Error('the disk is full');
      for (const [key, value] of batch)
        if (value && key.includes('/signed/')) history.set(key, [...(history.get(key) ?? []), toHex(value)]);
      await host.store.write(batch);
    };
    const frail = await world.add('frail', { units: 2, host: { ...host, store } });
    let crashes = 0;
    for (let timeMs = world.clock.now(); timeMs < layerStartMs(world.params, 24); timeMs += 100) {
      await world.runUntil(timeMs);
      const { failure, phase } = frail.node.status();
      if (!failure) continue;
      expect([phase, failure]).toEqual(['stopped', expect.stringContaining('the disk is full')]);
      await world.close(frail);
      writesLeft = 2 + ((++crashes * 7) % 23);
      await world.open(frail);
    }
    writesLeft = Infinity;
    await world.runThrough(25);
    expect(crashes).toBeGreaterThan(10);
    world.expectAgreement(25);
    expect(history.size).toBeGreaterThan(20);
    expect([...history.values()].filter((values) => values.length > 1)).toEqual([]);
    expect(
      frail.node.report().atxs.filter(({ smesher }) => smesher === frail.node.status().smesher.id).length,
    ).toBeGreaterThan(3);
  });

  it('keeps networks apart, and a beacon that is supplied later under the same fingerprint', async () => {
    const [one, other] = ['one', 'other'].map((seed) => World.create(seed));
    const member = await one.add('a', { units: 1 });
    const { fingerprint } = member.node.status().network;
    member.node.supplyBeacon(3, ' A1B2C3D4');
    expect(() => member.node.supplyBeacon(2, 'a1b2c3d4')).toThrow(/fixes the beacon/);
    expect(() => member.node.supplyBeacon(4, '00000000')).toThrow(/8 hex digits/);
    await one.runThrough(12);
    await one.close(member);
    await one.open(member);
    expect(member.node.status()).toMatchObject({
      beacon: 'a1b2c3d4',
      network: { fingerprint, suppliedBeaconEpochs: [2, 3] },
    });
    const elsewhere = await NetworkNode.open(member.host, {
      network: other.network,
      link: other.link('a'),
      poets: [],
    });
    expect(elsewhere.status()).toMatchObject({ smesher: null, executedLayer: null });
  });

  it('forgets old signatures and states, and refuses old duties when the clock is set back', async () => {
    const world = await smeshingWorld('pruned', [2], { tortoise: { 'tortoise-window-size': 8 } });
    const [a] = world.members;
    await world.runThrough(24);
    world.expectAgreement(24);
    const layers = (await a.host.store.scan('')).flatMap(
      ([key]) => key.match(/signed\/hare\/\w+\/(\d+)/)?.[1] ?? [],
    );
    expect(Math.min(...layers.map(Number))).toBe(16);
    expect(() => a.node.chain.mesh.vm.accountRoot(10)).toThrow(/no longer kept/);
    await world.close(a);

    const earlier = new World('pruned', world.network, layerStartMs(world.params, 9));
    earlier.poet = world.poet;
    await earlier.open(a);
    await earlier.runThrough(14);
    expect((await a.host.store.scan('')).filter(([key]) => /signed\/hare\/\w+\/14/.test(key))).toEqual([]);
  });
});
