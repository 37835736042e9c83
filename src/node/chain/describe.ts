/** Turns a chain into its report. Lists come in the order in which go-spacemesh's database gives them. */
import { formatAddress } from '../../protocol/codec/address.ts';
import { toHex } from '../../protocol/codec/bytes.ts';
import { compareIds } from '../../protocol/ids.ts';
import type { Account } from '../../protocol/vm/index.ts';
import type { AccountReport, AtxReport, ChainReport, LayerReport } from '../report.ts';
import type { Chain } from './chain.ts';
import type { ExecutedLayer } from './mesh.ts';

export function describeChain(chain: Chain, warnings: readonly string[] = []): ChainReport {
  const { params, network, index, mesh } = chain;
  const firstLayer = mesh.layers.at(0)?.outcome.layer ?? Infinity;
  const ifExecuted = (layer: number): number | null => (layer >= firstLayer ? layer : null);
  // A beacon that no ballot has used yet is known only to those who were there.
  const beacons = [...index.beacons].filter(
    ([epoch]) => network.suppliedBeaconEpochs.includes(epoch) || index.referenceBallots(epoch).length > 0,
  );
  return {
    genesisId: params.genesisId,
    beacons: Object.fromEntries(beacons),
    atxs: describeAtxs(chain),
    malicious: [...index.convictedMs.keys()].sort(),
    layers: mesh.layers.map((layer) => describeLayer(params.hrp, layer)),
    accounts: mesh.vm
      .accounts()
      .map((account) => describeAccount(params.hrp, account))
      .sort((a, b) => compareIds(a.address, b.address)),
    network,
    trust: {
      level: 're-executed',
      asOfLayer: ifExecuted(mesh.executedLayer),
      confirmedLayer: ifExecuted(Math.min(mesh.verifiedLayer, mesh.executedLayer)),
      accountRoot: mesh.vm.accountRoot(),
    },
    checked: { ...chain.checked },
    warnings: [...warnings],
  };
}

function describeAtxs({ index }: Chain): AtxReport[] {
  return index
    .activations()
    .sort((a, b) => a.publishEpoch - b.publishEpoch || compareIds(a.id, b.id))
    .map(({ id, smesher, publishEpoch, weight, height }) => ({
      id,
      smesher,
      publishEpoch,
      weight: String(weight),
      height: String(height),
    }));
}

function describeLayer(hrp: string, { block, meshHash, outcome }: ExecutedLayer): LayerReport {
  return {
    layer: outcome.layer,
    block: block?.id ?? null,
    meshHash,
    stateHash: outcome.stateHash,
    rewards: outcome.rewards
      .toSorted((a, b) => compareIds(a.smesher, b.smesher))
      .map(({ smesher, coinbase, paid, subsidy }) => ({
        smesher,
        coinbase: formatAddress(coinbase, hrp),
        paid: String(paid),
        subsidy: String(subsidy),
      })),
    results: outcome.results.map(({ id, ok, gas, fee, error }) => ({
      id,
      ok,
      gas: String(gas),
      fee: String(fee),
      error,
    })),
  };
}

function describeAccount(hrp: string, { address, balance, nonce, template, state }: Account): AccountReport {
  return {
    address: formatAddress(address, hrp),
    balance: String(balance),
    nonce: String(nonce),
    template: template && formatAddress(template, hrp),
    state: toHex(state),
  };
}
