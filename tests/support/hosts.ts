// Hosts that compute on the test's own thread.
import { createCurve } from '../../src/kernels/curve/index.ts';
import { createPoetHasher } from '../../src/kernels/poet/index.ts';
import { writeArchive } from '../../src/node/archive/index.ts';
import { createMemoryStorage } from '../../src/node/memory/memory-storage.ts';
import { createLocalCompute, systemClock } from '../../src/platform/compute/index.ts';
import { utf8 } from '../../src/protocol/codec/bytes.ts';
import { hash, hashId32 } from '../../src/protocol/crypto/hash.ts';

/** Real results, worked out once for each input, so that a test file can check one chain many times. */
function remembering(target, names) {
  const results = new Map();
  const asBytes = (argument) => (argument instanceof Uint8Array ? argument : utf8(`${argument};`));
  const wrapped = names.map((name) => [
    name,
    (...args) => {
      const key = name + hashId32(...args.map(asBytes));
      if (!results.has(key)) results.set(key, target[name](...args));
      return results.get(key);
    },
  ]);
  return { ...target, ...Object.fromEntries(wrapped) };
}

const compute = remembering(createLocalCompute(), ['k2powHash', 'labelsAt']);
const curve = remembering(createCurve(), ['verify', 'vrfVerify']);
const poetHasher = createPoetHasher();

/** Each has storage of its own. */
export function localHost(changes = {}) {
  return {
    ...createMemoryStorage(),
    curve,
    poetHasher,
    compute,
    clock: systemClock,
    randomBytes: (length) => crypto.getRandomValues(new Uint8Array(length)),
    ...changes,
  };
}

/** For tests of consensus and not of PoST: seeded keys, BLAKE3 in place of RandomX, and labels at scrypt N = 2. */
export function quickHost(seed) {
  let draws = 0;
  return localHost({
    compute: {
      ...compute,
      k2powHash: async (input) => hash(input),
      labelsAt: (commitment, _, indices) => compute.labelsAt(commitment, 2, indices),
      labelRange: (commitment, _, start, count) => compute.labelRange(commitment, 2, start, count),
    },
    clock: { ...systemClock, now: () => 1_750_000_000_000 + Math.floor(performance.now()) },
    randomBytes: (length) => hash(utf8(`${seed}/${draws++}`)).slice(0, length),
  });
}

export const archiveOf = ({ header }, objects) => writeArchive(header, objects, { gzip: false });

/** The fields that go-spacemesh's own results have. */
export function goFields({ genesisId, beacons, atxs, malicious, layers, accounts }) {
  return { genesisId, beacons, atxs, malicious, layers, accounts };
}

/** A live node may count votes in another mode than a reader in hindsight does, and so confirm a layer sooner. */
export const lasting = (report) => ({ ...report, trust: { ...report.trust, confirmedLayer: null } });
