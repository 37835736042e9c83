// Several nodes and a PoET on one virtual clock. Unlike on the bare clock, their tasks overlap as real ones do.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'vitest';
import { NetworkNode, verifyArchive } from '../../../src/node/index.ts';
import { MemoryLink } from '../../../src/node/memory/memory-link.ts';
import { VirtualClock } from '../../../src/node/memory/virtual-clock.ts';
import { PoetService } from '../../../src/node/poet/poet-service.ts';
import { createGenesis } from '../../../src/node/sandbox/genesis.ts';
import { layerStartMs } from '../../../src/protocol/calendar.ts';
import { fromHex } from '../../../src/protocol/codec/bytes.ts';
import { readConfig } from '../../../src/protocol/config/index.ts';
import { createSigner, createVerifier } from '../../../src/protocol/crypto/signing.ts';
import { quickHost } from '../../support/hosts.ts';

const GENESIS_MS = 1_750_000_000_000;

export const never = () => new Promise(() => undefined);

/** A clock whose tasks may wait for a later time, and whose owner can sleep. */
function overlapping(virtual, errors) {
  const clock = {
    asleepUntilMs: 0,
    now: () => virtual.now(),
    schedule(atMs, task) {
      let cancel = virtual.schedule(atMs, async function run() {
        if (virtual.now() < clock.asleepUntilMs)
          return void (cancel = virtual.schedule(clock.asleepUntilMs, run));
        void (async () => task())().catch((error) => errors.push(error));
        await nextTurn();
      });
      return () => cancel();
    },
  };
  return clock;
}

export class World {
  members = [];
  errors = [];
  /** Gives a hop's delay, or null to lose it. */
  delayMs = () => 5;

  constructor(seed, network, startMs = network.params.genesisTimeMs) {
    Object.assign(this, { seed, network, params: network.params, virtual: new VirtualClock(startMs) });
    this.clock = overlapping(this.virtual, this.errors);
  }

  /** A new network with the sandbox's parameters: layers of 3 s, four to an epoch. */
  static create(seed, changes = {}) {
    const host = { ...quickHost(seed), clock: { now: () => GENESIS_MS } };
    const genesis = createGenesis(host, 1);
    const small = {
      post: { ...genesis.config.post, 'post-labels-per-unit': 64, 'post-k1': 12, 'post-k2': 4 },
    };
    const config = { ...genesis.config, ...small, ...changes };
    const { params } = readConfig(config);
    const world = new World(seed, { config, params, beacons: new Map([[2, genesis.firstBeacon]]) });
    world.funded = createSigner(host.curve, params.genesisId, fromHex(genesis.identities[0].seed));
    world.poet = world.addPoet(256);
    return world;
  }

  addPoet(leavesPerRound) {
    const { params, clock } = this;
    const { curve, compute, store } = quickHost('poet');
    const verifier = createVerifier(curve, params.genesisId);
    const poet = new PoetService({
      params,
      verifier,
      worker: compute,
      clock,
      store,
      storePrefix: '',
      leavesPerRound,
    });
    poet.start();
    return poet;
  }

  link(id) {
    return new MemoryLink(id, this.clock, { delayMs: (hop) => this.delayMs(hop) });
  }

  /** Opens a node and starts it. It is connected to all that are running, unless `peers` names some. */
  async add(name, { units, seed, host = quickHost(`${this.seed}/${name}`), ...rest } = {}) {
    const member = { name, host, events: [], statuses: [] };
    await this.open(member, rest);
    this.members.push(member);
    if (units) member.id = await member.node.startSmeshing({ units, seed });
    return member;
  }

  async open(member, { peers = this.members, poets = this.poet ? [this.poet] : [], disguise } = {}) {
    member.clock = overlapping(this.virtual, this.errors);
    member.link = this.link(member.name);
    if (disguise) member.link.disguise = disguise;
    member.node = await NetworkNode.open(
      { ...member.host, clock: member.clock },
      {
        network: this.network,
        link: member.link,
        poets,
        onEvent: (event) => member.events.push(event),
        onStatus: (status) => member.statuses.push(status),
      },
    );
    member.node.start();
    for (const peer of peers) if (!peer.isClosed) member.link.connect(peer.link);
    member.isClosed = false;
  }

  async close(member) {
    member.isClosed = true;
    this.isolate(member);
    await member.node.stop();
  }

  isolate({ link }) {
    for (const { id } of link.peers()) link.drop(id);
  }

  connectAll() {
    const running = this.members.filter(({ isClosed }) => !isClosed);
    for (const a of running) for (const b of running) a.link.connect(b.link);
  }

  async runUntil(timeMs) {
    await this.virtual.runUntil(timeMs);
    const problems = this.members.flatMap(({ events }) => events.map(({ problem }) => problem));
    expect([...this.errors, ...problems.filter((problem) => problem?.code === 'node.internal')]).toEqual([]);
  }

  /** To the last moment of the layer. */
  runThrough(layer) {
    return this.runUntil(layerStartMs(this.params, layer + 1) - 1);
  }

  /** The members have executed the layer, with one result, and none has been convicted. */
  expectAgreement(layer, members = this.members) {
    const tips = members.map(({ node }) => {
      const { phase, executedLayer, meshHash, stateHash } = node.status();
      return { phase, executedLayer, meshHash, stateHash, malicious: node.report().malicious };
    });
    expect(tips).toEqual(
      members.map(() => ({ ...tips[0], phase: 'current', executedLayer: layer, malicious: [] })),
    );
  }

  async expectExportToVerify({ node, host }) {
    const { layers, accounts, atxs } = node.report();
    expect(await verifyArchive(host, node.export({ gzip: false }))).toMatchObject({ layers, accounts, atxs });
  }
}

export const eventsOf = ({ events }, type) => events.filter((event) => event.type === type);

export const layersWithBlocks = ({ node }) =>
  node.report().layers.flatMap(({ layer, block }) => (block ? layer : []));

/** A world whose smeshers, named a, b, c and so on, have that many units each. */
export async function smeshingWorld(seed, units, changes) {
  const world = World.create(seed, changes);
  for (const [i, size] of units.entries()) await world.add('abcdef'[i], { units: size });
  return world;
}
