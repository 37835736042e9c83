// A peer that serves a chain which Go nodes made, and a node that syncs from such peers.
import { idOf } from '../../../src/node/live/outline.ts';
import { atxCodec } from '../../../src/protocol/activation/wire.ts';
import { malfeasanceProofCodec } from '../../../src/protocol/activation/malfeasance/wire.ts';
import { layerStartMs } from '../../../src/protocol/calendar.ts';
import { decode } from '../../../src/protocol/codec/scale.ts';
import { ballotCodec, certificateCodec } from '../../../src/protocol/consensus/wire.ts';
import { localHost } from '../../support/hosts.ts';
import { World } from '../network/world.ts';

function accusedBy(proof) {
  const { evidence } = decode(malfeasanceProofCodec, proof);
  return (evidence.first ?? evidence.atx).smesher;
}

/** @param without The kinds of object that the peer has erased. */
export function recordedServer({ objects, expected }, without = []) {
  const kept = objects.filter(({ type }) => !without.includes(type));
  const byId = (kind) =>
    new Map(
      kept
        .filter(({ type }) => type === kind)
        .map(({ data }) => [kind === 'malfeasance' ? accusedBy(data) : idOf(kind, data), data]),
    );
  const kinds = ['poet', 'atx', 'activeset', 'ballot', 'tx', 'block', 'malfeasance'];
  const held = Object.fromEntries(kinds.map((kind) => [kind, byId(kind)]));
  const listBy = (kind, codec, field) => {
    const numbered = Array.from(held[kind], ([id, data]) => [id, decode(codec, data)[field]]);
    return (wanted) => numbered.flatMap(([id, number]) => (number === wanted ? id : []));
  };
  const certificates = new Map(
    kept
      .filter(({ type }) => type === 'certificate')
      .map(({ data }) => ({ data, ...decode(certificateCodec, data).messages[0] }))
      .map((certificate) => [certificate.layer, certificate]),
  );
  const meshHash = (layer) => expected.layers.find((row) => row.layer === layer)?.meshHash;
  return {
    object: (kind, id) => held[kind]?.get(id),
    atxIds: listBy('atx', atxCodec, 'publishEpoch'),
    ballotIds: listBy('ballot', ballotCodec, 'layer'),
    opinion: (layer) => ({
      previousMeshHash: meshHash(layer - 1) ?? null,
      certified: certificates.get(layer)?.blockId ?? null,
    }),
    certificate: (layer) => certificates.get(layer)?.data,
    meshHash,
    maliciousIds: () => [...held.malfeasance.keys()],
  };
}

/** The clock starts late in the recording's last layer. Each peer is `{server, disguise?}`. */
export async function joinRecorded({ header, params, expected }, peers) {
  const world = new World('recorded', header, layerStartMs(params, expected.layers.at(-1).layer + 0.9));
  const links = Object.entries(peers).map(([name, { server, disguise }]) => {
    const link = world.link(name);
    link.serve(server);
    if (disguise) link.disguise = disguise;
    return { link };
  });
  const member = await world.add('joiner', { host: localHost(), peers: links });
  /** Work takes no time on the clock, which moves only while the node waits for a peer. */
  async function untilSynced(limitMs = 0) {
    const endMs = world.clock.now() + limitMs;
    do await world.runUntil(Math.min(endMs, world.clock.now() + 100));
    while (['connecting', 'syncing'].includes(member.node.status().phase) && world.clock.now() < endMs);
  }
  return { world, member, untilSynced };
}
