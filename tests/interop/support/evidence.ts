// What a Go node says of a chain, and the lines that a run prints about it.
import { expect, vi } from 'vitest';

export const hex = (base64) => Buffer.from(base64 ?? '', 'base64').toString('hex');

export const soon = (check, timeout = 60_000) => vi.waitFor(check, { timeout, interval: 500 });

export const say = (point, text) => void process.stdout.write(`[${point}] ${text}\n`);

export const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

export const hashesOf = ({ layer, block, meshHash, stateHash }) => ({ layer, block, meshHash, stateHash });

/** The newer API has the hashes of empty layers too, but only the older one names the block that was applied. */
export async function goLayers({ api }, from, to) {
  const [applied, listed] = await Promise.all([
    api.layers(from, to),
    api.listAll('Layer', 'layers', { startLayer: from, endLayer: to }),
  ]);
  return applied.map(({ layer, block }) => {
    const { cumulativeStateHash, stateHash } = listed.find(({ number }) => number === layer) ?? {};
    return { layer, block, meshHash: hex(cumulativeStateHash), stateHash: hex(stateHash) };
  });
}

/** Waits until each of `sources` gives Go's block and hashes for every layer of the range, and gives Go's. */
export function expectAgreement(go, sources, from, to, timeoutMs) {
  return soon(async () => {
    const theirs = await goLayers(go, from, to);
    expect(theirs.map(({ layer }) => layer)).toEqual(range(from, to));
    for (const source of sources) {
      const ours = (await source()).filter(({ layer }) => layer >= from && layer <= to);
      expect(ours.map(hashesOf)).toEqual(theirs);
    }
    return theirs;
  }, timeoutMs);
}

export function describeLayers(layers) {
  const last = layers.at(-1);
  const blocks = layers.filter(({ block }) => block).length;
  return (
    `layers ${layers[0].layer}-${last.layer} (${blocks} with a block) have Go's block, mesh hash and state hash; ` +
    `the last state hash is ${last.stateHash.slice(0, 16)}`
  );
}

export function describeRewards(rewards) {
  const total = rewards.reduce((sum, reward) => sum + reward.total, 0n);
  return `${rewards.length} rewards, ${total} smidge in all`;
}

export const describeTally = (tally) =>
  tally.map(({ kind, sent, accepted }) => `${accepted}/${sent} ${kind}`).join(', ');

/** By epoch, those that the node's own run of the protocol gave. Its API has none. */
export function goBeacons(go) {
  const lines = go.log().match(/\tcalculated beacon\t.*/g) ?? [];
  const records = lines.map((line) => JSON.parse(line.slice(line.indexOf('{'))));
  return Object.fromEntries(
    records.map(({ epoch, beacon }) => [Number(epoch) + 1, beacon.replace('0x', '')]),
  );
}

/** An honest message can still come too late for a busy node, but not often. */
export function expectAccepted(tally) {
  expect(tally.filter(({ sent, accepted }) => accepted === 0 || accepted < 0.9 * sent)).toEqual([]);
}
