import { expect, it } from 'vitest';
import { quickHost } from '../../support/hosts.ts';
import { eventsOf, smeshingWorld } from './world.ts';

const SEEDS = (process.env.CHAOS_SEEDS ?? '1').split(',');
const LAST_STORMY_LAYER = 24;
const LAST_LAYER = 90;

const MISHAPS = [
  (world, member) => world.isolate(member),
  (world) => world.connectAll(),
  (world, member) => (member.isClosed ? world.open(member) : world.close(member)),
  (world, member) => (member.clock.asleepUntilMs = world.clock.now() + 8000),
];

it.each(SEEDS)(
  'a network agrees again after random restarts, sleeps and cuts, with seed %s',
  async (seed) => {
    const world = await smeshingWorld(`chaos-${seed}`, [1, 2, 3]);
    const { members, params } = world;
    const { randomBytes } = quickHost(`mishaps-${seed}`);
    world.delayMs = () => randomBytes(1)[0] / 8;
    while (members[0].node.chain.currentLayer < LAST_STORMY_LAYER) {
      const [wait, mishap, victim] = randomBytes(3);
      await world.runUntil(world.clock.now() + (wait / 128) * params.layerMs);
      await MISHAPS[mishap % MISHAPS.length](world, members[victim % members.length]);
    }
    for (const member of members) if (member.isClosed) await world.open(member);
    world.connectAll();

    let layer = LAST_STORMY_LAYER + 8;
    const isSettled = ({ node }) =>
      node.status().executedLayer === layer && node.status().verifiedLayer >= layer - 2;
    do await world.runThrough(++layer);
    while (!members.every(isSettled) && layer < LAST_LAYER);
    world.expectAgreement(layer);
    expect(members.flatMap((member) => eventsOf(member, 'peer-dropped'))).toEqual([]);
    expect(members.map(({ node }) => node.status().smesher.state)).toEqual(['running', 'running', 'running']);
    const late = await world.add('late');
    await world.runThrough(layer + 1);
    world.expectAgreement(layer + 1);
    await world.expectExportToVerify(members[0]);
    await world.expectExportToVerify(late);
  },
);
