import { describe, expect, it } from 'vitest';
import { MemoryFolder } from '../../../src/node/memory/memory-folder.ts';
import { MemoryNetwork } from '../../../src/node/memory/memory-network.ts';
import { MemoryStore } from '../../../src/node/memory/memory-store.ts';
import { VirtualClock } from '../../../src/node/memory/virtual-clock.ts';
import { createSigningJournal } from '../../../src/node/signing-journal.ts';
import { InvalidError } from '../../../src/protocol/errors.ts';
import { folderContract, storeContract } from '../../support/port-contracts.ts';

describe('MemoryStore', () => {
  it.each(Object.entries(storeContract))('%s', (_, check) => check(new MemoryStore()));
});

describe('MemoryFolder', () => {
  it.each(Object.entries(folderContract))('%s', (_, check) => check(new MemoryFolder()));
});

describe('VirtualClock', () => {
  it('runs tasks by time, then in the order scheduled, and stands still for each', async () => {
    const clock = new VirtualClock(100);
    const ran = [];
    const note = (name) => async () => {
      await new Promise((resolve) => setTimeout(resolve));
      ran.push([name, clock.now()]);
    };
    clock.schedule(300, note('c'));
    clock.schedule(200, note('b1'));
    clock.schedule(200, note('b2'));
    clock.schedule(50, note('overdue'));
    clock.schedule(250, note('cancelled'))();
    clock.schedule(301, note('later'));
    await clock.runUntil(300);
    expect(ran).toEqual([
      ['overdue', 100],
      ['b1', 200],
      ['b2', 200],
      ['c', 300],
    ]);
  });
});

describe('MemoryNetwork', () => {
  it('sends to the others only what the sender itself accepts', async () => {
    const clock = new VirtualClock(0);
    const network = new MemoryNetwork(clock, { delayMs: ({ to }) => (to === 2 ? null : 5) });
    const heard = [];
    const members = [0, 1, 2].map((index) => {
      const gossip = network.join();
      gossip.subscribe('t', ([byte]) => {
        if (byte === 0) throw new InvalidError('test.zero', 'zero');
        heard.push([index, clock.now()]);
      });
      return gossip;
    });
    await expect(members[0].publish('t', Uint8Array.of(0))).rejects.toThrow('zero');
    await members[0].publish('t', Uint8Array.of(1));
    await clock.runUntil(10);
    expect(heard).toEqual([
      [0, 0],
      [1, 5],
    ]);
  });
});

describe('the signing journal', () => {
  it('signs a duty once, under a race and after a restart', async () => {
    const store = new MemoryStore();
    let count = 0;
    const sign = () => Uint8Array.of(++count);
    const journal = createSigningJournal(store);
    const raced = await Promise.all([journal.once('duty', sign), journal.once('duty', sign)]);
    const restarted = await createSigningJournal(store).once('duty', sign);
    expect([...raced, restarted].map(([byte]) => byte)).toEqual([1, 1, 1]);
  });

  it('hands out nothing that it could not store', async () => {
    const store = Object.assign(new MemoryStore(), { write: () => Promise.reject(new Error('disk full')) });
    await expect(createSigningJournal(store).once('duty', () => Uint8Array.of(1))).rejects.toThrow(
      'disk full',
    );
  });
});
