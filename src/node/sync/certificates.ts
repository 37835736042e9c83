/** Gets the results of recent layers that our own hare did not give us. A certificate counts only once confirmed. */
import { lastGenesisLayer } from '../../protocol/calendar.ts';
import { decode } from '../../protocol/codec/scale.ts';
import { checkCertificate, confirmCertificate } from '../../protocol/consensus/certificates/certificate.ts';
import { Phase, roundOf, roundStartMs } from '../../protocol/consensus/hare/rounds.ts';
import { certificateCodec } from '../../protocol/consensus/wire.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import { type BlockId, ZERO_ID_20 } from '../../protocol/ids.ts';
import type { LiveNode } from '../live/live-node.ts';
import type { Peer } from '../peers.ts';
import type { PeerSet } from './peer-set.ts';

const PEERS_ASKED = 5;
/** By then the certifiers of a layer that hare decided at the first try have spoken. */
const CERTIFIED_ROUND = roundOf(1, Phase.propose);

/** Says whether it got any. */
export async function pullCertificates(live: LiveNode, peers: PeerSet, nowMs: number): Promise<boolean> {
  const { chain } = live;
  const { params } = chain;
  // Go erases older ones, and must not be asked for one that it may have erased since it announced it.
  const isRecent = (layer: number): boolean => layer + params.tortoise.hdist > chain.currentLayer;
  const first = Math.max(lastGenesisLayer(params), chain.currentLayer - params.tortoise.hdist) + 1;
  let hasGained = false;
  for (let layer = first; roundStartMs(params, layer, CERTIFIED_ROUND) <= nowMs; layer++) {
    if (chain.certificateOf(layer) || !chain.oracle.hasBeacon(layer)) continue;
    const opinions = await peers.askEach(peers.best(PEERS_ASKED), (peer) => peer.opinion(layer));
    for (const { peer, value } of opinions) {
      if (value.certified === null || chain.certificateOf(layer) || !isRecent(layer)) continue;
      if (await adopt(live, peers, peer, layer, value.certified)) hasGained = true;
    }
  }
  return hasGained;
}

async function adopt(
  live: LiveNode,
  peers: PeerSet,
  peer: Peer,
  layer: number,
  blockId: BlockId,
): Promise<boolean> {
  const { chain, dependencies } = live;
  const bytes = await peers.ask(peer, () => peer.certificate(layer, blockId));
  if (!bytes) return false;
  try {
    const certificate = decode(certificateCodec, bytes);
    demand(
      checkCertificate(chain.params, chain.verifier, certificate) === layer &&
        certificate.blockId === blockId,
      'fetch.wrong-object',
      `it sent another certificate than the one that it announced for layer ${layer}`,
    );
    if (!confirmCertificate(chain.params, chain.oracle, certificate).confirmed) return false;
    if (blockId !== ZERO_ID_20) {
      await dependencies.obtain('block', [blockId], peer.id);
      if (chain.objects.blocks.get(blockId)?.block.layer !== layer) return false;
    }
    chain.noteCertificate(certificate);
    chain.noteHareResult(layer, blockId);
    return true;
  } catch (error) {
    if (!(error instanceof MeshlightError)) throw error;
    peers.blame(peer.id, error);
    return false;
  }
}
