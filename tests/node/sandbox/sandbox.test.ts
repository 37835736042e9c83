import { describe, expect, it } from 'vitest';
import { Sandbox, verifyArchive } from '../../../src/node/index.ts';
import { toHex } from '../../../src/protocol/codec/bytes.ts';
import { lasting, quickHost } from '../../support/hosts.ts';

async function open(host, settings) {
  const statuses = [];
  const sandbox = await Sandbox.open(host, { settings, onStatus: (status) => statuses.push(status) });
  return { sandbox, statuses };
}

async function runTo(host, untilLayer, settings) {
  const { sandbox, statuses } = await open(host, settings);
  await sandbox.run({ untilLayer, fast: true });
  await sandbox.stop();
  sandbox.check();
  return { sandbox, statuses, status: statuses.at(-1), report: sandbox.report() };
}

/** The host's store dies at its nth write, as when the tab is closed. Notes every value that each key ever had. */
function dyingAt(host, nth, history) {
  let writes = 0;
  const store = Object.create(host.store);
  store.write = async (batch) => {
    if (++writes >= nth) throw new Error('the tab was closed');
    for (const [key, value] of batch)
      if (value) history.set(key, [...(history.get(key) ?? []), toHex(value)]);
    await host.store.write(batch);
  };
  return { ...host, store };
}

describe('the sandbox', () => {
  it('pays the visitor, and exports a chain that verifies to the same report', async () => {
    const host = quickHost('paid');
    const { sandbox, statuses, status, report } = await runTo(host, 17);
    expect(report.layers.map(({ layer }) => layer)).toEqual([8, 9, 10, 11, 12, 13, 14, 15, 16, 17]);
    expect(report).toMatchObject({ warnings: [], malicious: [], checked: { certificates: 10 } });
    expect(Object.keys(report.beacons)).toEqual(['2', '3', '4']);
    expect(report.layers.flatMap(({ results }) => results).filter(({ ok }) => ok).length).toBeGreaterThan(5);
    expect(lasting(await verifyArchive(host, sandbox.export()))).toEqual(lasting(report));

    const { visitor, rewards } = status;
    const earned = rewards.reduce((sum, { paid }) => sum + BigInt(paid), 0n);
    expect(earned).toBeGreaterThan(0n);
    expect(BigInt(visitor.balance)).toBe(BigInt(visitor.startingBalance) + earned);
    expect(report.accounts.find(({ address }) => address === visitor.address).balance).toBe(visitor.balance);

    const done = statuses.flatMap(({ timeline }) => timeline.filter(({ state }) => state === 'done'));
    const path = ['labels', 'initial-proof', 'poet', 'proof', 'atx', 'proposal', 'reward'];
    expect([...new Set(done.map(({ kind }) => kind))]).toEqual(path);
  });

  it('resumes where it stopped, however long it was closed', async () => {
    const host = quickHost('resumed');
    const first = await runTo(host, 10);
    const nextYear = { ...host, clock: { ...host.clock, now: () => host.clock.now() + 365 * 86_400_000 } };
    const { sandbox, statuses } = await open(nextYear);
    expect(sandbox.report()).toEqual(first.report);
    expect(statuses.at(-1)).toMatchObject({ layer: 11, rewards: first.status.rewards });
    const { report } = await runTo(nextYear, 13);
    expect(report.layers.slice(0, 3)).toEqual(first.report.layers);
    expect(report.layers.filter(({ block }) => block)).toHaveLength(6);
  });

  it('survives dying at any write, again and again, without signing anything twice', async () => {
    const host = quickHost('crashing');
    const history = new Map();
    await Sandbox.open(host);
    let crashes = 0;
    for (let isDone = false; !isDone; crashes++) {
      const { sandbox, statuses } = await open(dyingAt(host, 2 + ((crashes * 7) % 31), history));
      await sandbox.run({ untilLayer: 13, fast: true });
      await sandbox.stop();
      const { failure } = statuses.at(-1);
      isDone = failure === null;
      if (!isDone) expect(failure).toBe('the tab was closed');
    }
    expect(crashes).toBeGreaterThan(10);
    const signed = [...history].filter(([key]) => key.startsWith('sandbox/signed/'));
    expect(signed.length).toBeGreaterThan(100);
    expect(signed.filter(([, values]) => values.length > 1)).toEqual([]);

    const { sandbox, report } = await runTo(host, 17);
    expect(report.malicious).toEqual([]);
    expect(report.atxs.filter(({ publishEpoch }) => publishEpoch <= 3)).toHaveLength(3 * 4);
    expect(report.layers.filter(({ block }) => block)).toHaveLength(10);
    expect(lasting(await verifyArchive(host, sandbox.export()))).toEqual(lasting(report));
  });

  it('counts a larger size one ATX late, and never shrinks', async () => {
    const host = quickHost('grown');
    await runTo(host, 3, { units: 1 });
    const { sandbox } = await open(host);
    await sandbox.resize(5);
    for (const units of [4, 17, 5.5])
      await expect(sandbox.resize(units)).rejects.toMatchObject({ code: 'sandbox.units' });
    const { report, status } = await runTo(host, 16);
    const own = report.atxs.filter(({ smesher }) => smesher === status.visitor.smesher);
    expect(own.slice(0, 3).map(({ weight }) => Number(weight) / 128)).toEqual([1, 1, 5]);
    expect(status.visitor.units).toBe(5);
  });

  it('is erased whole', async () => {
    const host = quickHost('erased');
    await runTo(host, 3);
    expect(await Sandbox.exists(host)).toBe(true);
    await Sandbox.erase(host);
    expect(await host.store.scan('')).toEqual([]);
    expect((await (await host.openFolder('sandbox-post-0')).list()).size).toBe(0);
  });
});
