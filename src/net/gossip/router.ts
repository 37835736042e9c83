/** Gossipsub as go-spacemesh sets it up. */
import { type GossipSub, gossipsub, type GossipSubComponents, StrictNoSign } from '@libp2p/gossipsub';
import type { RPC } from '@libp2p/gossipsub/message';
import type { PeerId } from '@libp2p/interface';
import { utf8 } from '../../protocol/codec/bytes.ts';
import { hash } from '../../protocol/crypto/hash.ts';
import { KIB, MIB } from '../limits.ts';

/** Go's limit, which holds for a message together with its envelope. */
const MAX_FRAME_BYTES = 2 * MIB;
const ENVELOPE_BYTES = 12;
/** Transactions, certify messages, beacon proposals and coins are small by their own rules. */
const SMALL_TOPICS = new Set(['tx1', 'bc1', 'bp1', 'bw1']);

/** Members that the library's class makes public and its interface leaves out. */
export interface Router extends GossipSub {
  readonly streamsOutbound: ReadonlyMap<string, unknown>;
  handleReceivedRpc(from: PeerId, rpc: RPC): Promise<void>;
}

export function maxMessageBytes(topic: string): number {
  return SMALL_TOPICS.has(topic) ? KIB : MAX_FRAME_BYTES - ENVELOPE_BYTES - utf8(topic).length;
}

/** @param meshPeers Forward to this many peers at once, in place of Go's 4 to 8. */
export function gossipRouter(meshPeers?: number): (components: GossipSubComponents) => Router {
  const create = gossipsub({
    globalSignaturePolicy: StrictNoSign,
    msgIdFn: ({ topic, data }) => hash(utf8(topic), data),
    maxInboundDataLength: MAX_FRAME_BYTES,
    maxOutboundBufferSize: 2 * MAX_FRAME_BYTES,
    D: meshPeers ?? 6,
    Dlo: meshPeers ?? 4,
    Dhi: meshPeers ?? 8,
    Dscore: 4,
    Dout: 3,
    Dlazy: 8,
    gossipFactor: 0.1,
    mcacheLength: 10,
    gossipsubIWantFollowupMs: 5000,
    floodPublish: true,
    allowPublishToZeroTopicPeers: true,
    ignoreDuplicatePublishError: true,
    awaitRpcMessageHandler: true,
    tagMeshPeers: false,
    scoreParams: { IPColocationFactorWeight: 0, behaviourPenaltyThreshold: 6 },
    scoreThresholds: {
      gossipThreshold: -500,
      publishThreshold: -1000,
      graylistThreshold: -2500,
      // Nobody reaches this, so no peer can name hosts for us to dial.
      acceptPXThreshold: Number.MAX_VALUE,
    },
  });
  return (components) => create(components) as Router;
}
