import { describe, expect, it } from 'vitest';
import { roundEndMs, roundStartMs } from '../../../src/node/poet/rounds.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import { MeshlightError } from '../../../src/protocol/errors.ts';
import { poetProofMessageCodec } from '../../../src/protocol/poet/index.ts';
import { eventsOf, never, smeshingWorld, World } from '../network/world.ts';

const SEED = new Uint8Array(32).fill(7);

const atxsOf = ({ node, id }) => node.report().atxs.filter(({ smesher }) => smesher === id);
const epochsOf = (member) => atxsOf(member).map(({ publishEpoch }) => publishEpoch);
const stepOf = (member, key) => eventsOf(member, 'step').findLast(({ step }) => step.key === key).step;

/** The world's PoET, which cannot be reached while `isDown` holds for the time. */
function flaky(world, isDown) {
  const call = (method) => async (argument) => {
    if (isDown(world.clock.now())) throw new MeshlightError('poet.unavailable', 'the PoET is unreachable');
    return world.poet[method](argument);
  };
  return { register: call('register'), result: call('result') };
}

describe('a smesher', () => {
  it('retries its registration until the round starts', async () => {
    const world = World.create('retry');
    const poets = [flaky(world, (nowMs) => nowMs < roundStartMs(world.params, 0) - 60)];
    const member = await world.add('a', { units: 1, poets });
    await world.runThrough(5);
    expect(epochsOf(member)).toEqual([1]);
  });

  it('reports a missed round as it starts, and takes the next', async () => {
    const world = World.create('missed');
    const closeMs = roundStartMs(world.params, 0);
    const member = await world.add('a', { units: 1, poets: [flaky(world, (nowMs) => nowMs <= closeMs)] });
    await world.runUntil(closeMs);
    expect(stepOf(member, 'poet/1')).toMatchObject({
      state: 'missed',
      detail: expect.stringContaining('unreachable'),
    });
    await world.runThrough(9);
    expect(epochsOf(member)).toEqual([2]);
  });

  it('publishes a proof that came after the cycle gap, and says which epoch is lost', async () => {
    const world = World.create('tardy');
    const { params } = world;
    const isDown = (nowMs) => nowMs >= roundEndMs(params, 0) && nowMs < roundStartMs(params, 1) + 1000;
    const member = await world.add('a', { units: 1, poets: [flaky(world, isDown)] });
    await world.runThrough(13);
    expect(epochsOf(member)).toEqual([1, 3]);
    expect(stepOf(member, 'atx/1').detail).toContain('epoch 3 pays nothing; round 2 is the next');
  });

  it('takes the most leaves that hold up, and does not wait for a PoET that stalls', async () => {
    const world = World.create('several');
    const inner = world.addPoet(256);
    const boaster = {
      register: (registration) => inner.register(registration),
      async result(round) {
        const { message, members } = await inner.result(round);
        const honest = decode(poetProofMessageCodec, message);
        const proof = { ...honest.proof, leafCount: 4096n };
        return { members, message: encode(poetProofMessageCodec, { ...honest, proof }) };
      },
    };
    const poets = [{ register: never, result: never }, boaster, world.poet, world.addPoet(512)];
    const member = await world.add('a', { units: 1, poets });
    await world.runThrough(5);
    expect(atxsOf(member)).toMatchObject([{ weight: String(512 / 16) }]);
  });

  it('builds on the highest ATX that is sound', async () => {
    const world = World.create('unsound');
    const tall = await world.add('tall', { units: 1, poets: [world.addPoet(512)] });
    const [trusting, wary] = [await world.add('a', { units: 1 }), await world.add('b', { units: 1 })];
    const { chain } = wary.node;
    chain.isSound = (id) => chain.index.activation(id)?.smesher !== tall.id;
    await world.runThrough(9);
    const baseOf = ({ id }) => chain.index.activationsOf(id)[1].baseHeight;
    expect([trusting, wary].map(baseOf)).toEqual([512n / 16n, 256n / 16n]);
  });

  it('restores an identity from its key alone, with its first commitment and without signing twice', async () => {
    const world = await smeshingWorld('restored', [8]);
    await world.runThrough(5);
    const lost = await world.add('lost', { units: 1, seed: SEED });
    await world.runThrough(13);
    await world.close(lost);
    const restored = await world.add('restored', { units: 1, seed: SEED, peers: [] });
    await world.runThrough(19);
    // Until a peer has said what the identity has signed, not even labels are made.
    expect(eventsOf(restored, 'step')).toEqual([]);
    world.connectAll();
    await world.runThrough(31);
    world.expectAgreement(31, [world.members[0], restored]);
    const atxs = restored.node.chain.index.activationsOf(lost.id);
    expect(atxs.map(({ publishEpoch }) => publishEpoch)).toEqual([2, 3, 6, 7]);
    expect(atxs[0].commitment).not.toBe(world.params.goldenAtx);
  });

  it('stops when it finds that its key is at work elsewhere', async () => {
    const world = await smeshingWorld('twins', [8]);
    const original = await world.add('original', { units: 1, seed: SEED });
    await world.runThrough(8);
    const twin = await world.add('twin', { units: 1, seed: SEED });
    await world.runThrough(17);
    world.expectAgreement(17);
    expect(twin.node.status().smesher).toMatchObject({
      state: 'failed',
      failure: expect.stringContaining('elsewhere'),
    });
    expect(original.node.status().smesher.state).toBe('running');
  });

  it('refuses a wrong size, address or key before it stores anything', async () => {
    const world = World.create('refusals');
    const { node } = await world.add('a');
    const refusal = (options) => node.startSmeshing(options).catch(({ code }) => code);
    expect(await refusal({ units: 17 })).toBe('smesher.units');
    expect(await refusal({ units: 1, coinbase: '0x12' })).toBe('address.hex');
    expect(await refusal({ units: 1, seed: SEED.subarray(1) })).toBe('smesher.seed');
    expect(node.status().smesher).toBeNull();
    await node.startSmeshing({ units: 1 });
    expect(await refusal({ units: 1, seed: SEED })).toBe('smesher.other-key');
  });
});
