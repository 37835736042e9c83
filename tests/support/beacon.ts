/** The part of a chain view that the beacon reads. Fill it with `add` and `malicious`. */
export function beaconView() {
  const known = new Map();
  const actingIn = (epoch) =>
    [...known.values()].map(({ atx }) => atx).filter((atx) => atx.publishEpoch === epoch - 1);
  const malicious = new Set();
  return {
    malicious,
    add: (atx, receivedMs) => void (known.has(atx.id) || known.set(atx.id, { atx, receivedMs })),
    activationsActingIn: actingIn,
    activationActingIn: (epoch, smesher) => actingIn(epoch).find((atx) => atx.smesher === smesher),
    atxReceivedMs: (id) => known.get(id)?.receivedMs,
    isMalicious: (smesher) => malicious.has(smesher),
  };
}
