/** Reads a live chain's part of the status. */
import { epochOf, lastGenesisLayer } from '../../protocol/calendar.ts';
import { formatAddress, parseAddress } from '../../protocol/codec/address.ts';
import type { ExecutedLayer } from '../chain/mesh.ts';
import type { LiveChain } from '../live/live-chain.ts';
import type { Syncer } from '../sync/syncer.ts';
import type { AccountStatus, NodeEvent, NodePhase, NodeStatus } from './status.ts';

type Tip = Omit<NodeStatus, 'phase' | 'sync' | 'peers' | 'nowMs' | 'smesher' | 'problems' | 'failure'>;

export function describeTip({ params, network, index, mesh, pool, currentLayer }: LiveChain): Tip {
  const epoch = epochOf(params, currentLayer);
  const tip = mesh.layers.at(-1);
  const verifiedLayer = Math.min(mesh.verifiedLayer, mesh.executedLayer);
  return {
    network,
    currentLayer,
    epoch,
    beacon: index.beacon(epoch) ?? null,
    executedLayer: tip?.outcome.layer ?? null,
    verifiedLayer: verifiedLayer > lastGenesisLayer(params) ? verifiedLayer : null,
    meshHash: tip?.meshHash ?? null,
    stateHash: tip?.outcome.stateHash ?? null,
    pendingTransactions: pool.size,
  };
}

/** @param hasDuties Whether an identity of ours is active. */
export function phaseOf(chain: LiveChain, syncer: Syncer, peers: number, hasDuties: boolean): NodePhase {
  if (!syncer.isSynced) return syncer.mode === 'catching-up' ? 'syncing' : 'connecting';
  // One layer that hare fails on holds execution up until ballots have settled it.
  const isFresh = chain.currentLayer - chain.mesh.executedLayer <= chain.params.tortoise.hdist + 1;
  if (syncer.mode === 'alone' || peers === 0) return isFresh && hasDuties ? 'current' : 'offline';
  return isFresh ? 'current' : 'stale';
}

export function describeAccount({ params, mesh, pool }: LiveChain, text: string): AccountStatus {
  const address = parseAddress(text, params.hrp);
  const { balance, nonce, template } = mesh.vm.account(address);
  const projected = pool.projection(address);
  return {
    address: formatAddress(address, params.hrp),
    balance: String(balance),
    nonce: String(nonce),
    template: template && formatAddress(template, params.hrp),
    projection: { balance: String(projected.balance), nonce: String(projected.nonce) },
    asOfLayer: mesh.layers.at(-1)?.outcome.layer ?? null,
  };
}

export function executionEvent({ block, meshHash, outcome }: ExecutedLayer): NodeEvent {
  const { layer, stateHash, results } = outcome;
  return {
    type: 'executed',
    layer,
    block: block?.id ?? null,
    transactions: results.length,
    meshHash,
    stateHash,
  };
}
