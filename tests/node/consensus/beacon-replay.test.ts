// Go's own beacon messages, heard at their recorded times by a service with no signers.
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BeaconService } from '../../../src/node/consensus/beacon-service.ts';
import { MemoryNetwork } from '../../../src/node/memory/memory-network.ts';
import { VirtualClock } from '../../../src/node/memory/virtual-clock.ts';
import { atxCodec, atxIdOf } from '../../../src/protocol/activation/wire.ts';
import { epochStartMs } from '../../../src/protocol/calendar.ts';
import { decode } from '../../../src/protocol/codec/scale.ts';
import { BEACON_TOPICS } from '../../../src/protocol/consensus/beacon/wire.ts';
import { referenceCurve } from '../../../src/protocol/crypto/reference-curve.ts';
import { createVerifier } from '../../../src/protocol/crypto/signing.ts';
import { beaconView } from '../../support/beacon.ts';
import { loadChain } from '../../support/chains.ts';
import { fromBase64, listGoData, readJsonLines, STEADY } from '../../support/data.ts';

/** The recording's ATXs by id, with Go's weights. */
function activationsOf({ objects, expected }) {
  const weights = new Map(expected.atxs.map(({ id, weight }) => [id, BigInt(weight)]));
  const atxs = new Map();
  for (const { data } of objects.filter(({ type }) => type === 'atx')) {
    const atx = decode(atxCodec, data);
    const id = atxIdOf(atx);
    const previous = atxs.get(atx.previous);
    const effectiveUnits = Math.min(atx.numUnits, previous?.numUnits ?? Infinity);
    atxs.set(id, {
      ...atx,
      id,
      effectiveUnits,
      vrfNonce: atx.vrfNonce ?? previous.vrfNonce,
      weight: weights.get(id),
    });
  }
  return atxs;
}

async function replay(folder) {
  const chain = loadChain(folder);
  const { params, expected } = chain;
  const atxs = activationsOf(chain);
  const clock = new VirtualClock(params.genesisTimeMs);
  const refusals = new Set();
  const network = new MemoryNetwork(clock, { onRefusal: (_, error) => refusals.add(error.code) });
  const [speaker, gossip, view, beacons] = [network.join(), network.join(), beaconView(), {}];
  const service = new BeaconService({
    params,
    clock,
    gossip,
    view,
    verifier: createVerifier(referenceCurve, params.genesisId),
    signers: [],
    onBeacon: (epoch, beacon) => void (beacons[epoch] = beacon),
  });
  const lastEpoch = Math.max(...Object.keys(expected.beacons).map(Number));
  for (let epoch = 0; epoch < lastEpoch; epoch++)
    clock.schedule(epochStartMs(params, epoch), () => service.runEpoch(epoch));

  for (const { at, topic, data } of readJsonLines(join(folder, 'gossip.jsonl.gz'))) {
    await clock.runUntil(Math.min(params.genesisTimeMs + at, epochStartMs(params, lastEpoch) - 1));
    if (params.genesisTimeMs + at >= epochStartMs(params, lastEpoch)) break;
    if (Object.values(BEACON_TOPICS).includes(topic)) await speaker.publish(topic, fromBase64(data));
    const atx = topic === 'ax1' && atxs.get(atxIdOf(decode(atxCodec, fromBase64(data))));
    if (atx) view.add(atx, clock.now());
  }
  await clock.runUntil(epochStartMs(params, lastEpoch));
  return {
    beacons: { ...beacons, ...Object.fromEntries(chain.header.beacons) },
    expected: expected.beacons,
    refusals,
  };
}

const others = listGoData('chains').filter((folder) => basename(folder) !== 'steady');

describe("replaying Go's beacon messages", () => {
  it.each([STEADY, ...others].map((folder) => [basename(folder), folder]))(
    'gives the beacons of %s',
    async (_, folder) => {
      const { beacons, expected, refusals } = await replay(folder);
      expect(beacons).toEqual(expected);
      expect([...refusals].filter((code) => /vrf|signature|encoding|unit/.test(code))).toEqual([]);
    },
  );
});
