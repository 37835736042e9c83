/** The rules that a block must meet by itself. It carries no signature: votes or a certificate vouch for it. */
import { lastGenesisLayer } from '../../calendar.ts';
import { demand } from '../../errors.ts';
import type { NetworkParams } from '../../params.ts';
import type { Block } from '../wire.ts';

/** The caller still has to find its transactions, and its rewarded ATXs among those that act in its epoch. */
export function checkBlock(params: NetworkParams, { layer, rewards, txIds }: Block): void {
  demand(layer > lastGenesisLayer(params), 'block.genesis', `layer ${layer} is in the genesis epochs`);
  demand(rewards.length > 0, 'block.no-rewards', 'the block rewards nobody');
  for (const { atxId, weight } of rewards) {
    demand(
      weight.num > 0n && weight.denom > 0n,
      'block.reward-weight',
      () => `the reward for ATX ${atxId} has the weight ${weight.num}/${weight.denom}`,
    );
  }
  const rewarded = new Set(rewards.map((reward) => reward.atxId));
  demand(rewarded.size === rewards.length, 'block.duplicate-reward', 'the block rewards an ATX twice');
  demand(new Set(txIds).size === txIds.length, 'block.duplicate-tx', 'the block lists a transaction twice');
}
