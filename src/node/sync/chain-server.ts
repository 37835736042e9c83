/** Answers peers as go-spacemesh's fetch handlers do, whether or not this node is in sync. Nothing is ever erased. */
import { MAX_LAYER_PROPOSALS } from '../../protocol/consensus/wire.ts';
import type { LiveNode } from '../live/live-node.ts';
import type { ChainServer } from '../peers.ts';

export function createChainServer(live: LiveNode): ChainServer {
  const { chain } = live;
  const { index, mesh } = chain;
  return {
    object: (kind, id) => live.wireBytes(kind, id),
    atxIds: (publishEpoch) => index.activationsActingIn(publishEpoch + 1).map(({ id }) => id),
    ballotIds: (layer) => index.ballotIdsIn(layer).slice(0, MAX_LAYER_PROPOSALS),
    opinion: (layer) => ({
      previousMeshHash: mesh.meshHash(layer - 1) ?? null,
      certified: chain.certificateOf(layer)?.blockId ?? null,
    }),
    certificate(layer, block) {
      const held = chain.certificateOf(layer);
      return held?.blockId === block ? held.bytes : undefined;
    },
    meshHash: (layer) => mesh.meshHash(layer),
    maliciousIds: () => [...index.convictedMs.keys()],
  };
}
