// Reads a Go node's JSON API. Ids and hashes come back in hex, and amounts as bigints.
const PAGE = 100;

const hex = (base64) => Buffer.from(base64 ?? '', 'base64').toString('hex');
const base64 = (hexText) => Buffer.from(hexText, 'hex').toString('base64');

export function goApi(url) {
  async function post(path, body) {
    const response = await fetch(url + path, { method: 'POST', body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    return response.json();
  }
  const call = (service, method, body = {}) => post(`/spacemesh.v2alpha1.${service}Service/${method}`, body);

  async function listAll(service, field, filter) {
    const items = [];
    for (;;) {
      const page =
        (await call(service, 'List', { ...filter, offset: items.length, limit: PAGE }))[field] ?? [];
      items.push(...page);
      if (page.length < PAGE) return items;
    }
  }

  return {
    listAll,

    async status() {
      const { status, connectedPeers, currentLayer, appliedLayer } = await call('Node', 'Status');
      return {
        synced: status === 'SYNC_STATUS_SYNCED',
        peers: Number(connectedPeers),
        currentLayer,
        appliedLayer,
      };
    },

    /** Go reports hashes only for a layer that has a block; for an empty one all three are null. */
    async layers(from, to) {
      const { layer } = await post('/v1/mesh/layersquery', {
        startLayer: { number: from },
        endLayer: { number: to },
      });
      return layer.map(({ number, blocks, hash, rootStateHash }) => ({
        layer: number.number,
        block: hex(blocks[0]?.id) || null,
        meshHash: hex(hash) || null,
        stateHash: hex(rootStateHash) || null,
      }));
    },

    /** Those of one smesher, or all. */
    async rewards(smesher) {
      const rewards = await listAll('Reward', 'rewards', smesher ? { smesher: base64(smesher) } : {});
      return rewards.map(({ layer, smesher, coinbase, total, layerReward }) => ({
        layer,
        smesher: hex(smesher),
        coinbase,
        total: BigInt(total),
        subsidy: BigInt(layerReward),
      }));
    },

    /** Null until the transaction has been executed. */
    async txResult(id) {
      const [found] = await listAll('Transaction', 'transactions', {
        txid: [base64(id)],
        includeResult: true,
      });
      if (!found?.txResult) return null;
      const { status, message, layer, gasConsumed, fee } = found.txResult;
      const ok = status === 'TRANSACTION_STATUS_SUCCESS';
      return { ok, message, layer, gas: BigInt(gasConsumed), fee: BigInt(fee) };
    },

    async malicious() {
      return (await listAll('Malfeasance', 'proofs', {})).map(({ smesher }) => hex(smesher));
    },
  };
}
