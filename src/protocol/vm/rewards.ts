/** Shares a layer's subsidy and fees by exact weights (go-spacemesh genvm/rewards.go). Remainders burn. */
import { greatestCommonDivisor } from '../arithmetic.ts';
import { wrapU64 } from '../codec/bytes.ts';
import { demand } from '../errors.ts';
import { type Address, compareIds, type NodeId } from '../ids.ts';
import type { Fraction } from '../params.ts';

export interface RewardShare {
  readonly smesher: NodeId;
  readonly coinbase: Address;
  readonly weight: Fraction;
}

export interface PaidReward {
  readonly smesher: NodeId;
  readonly coinbase: Address;
  /** The share of subsidy and fees together. */
  readonly paid: bigint;
  readonly subsidy: bigint;
}

/**
 * The order in which a block's rewards are credited: by coinbase. Go's sort is unstable past 12 entries, but ties
 * cannot show: each share is rounded alone, and the state hash lists a coinbase once, with its final balance.
 */
export function orderRewards<Reward extends { readonly coinbase: Address }>(
  rewards: readonly Reward[],
): Reward[] {
  return rewards.toSorted((a, b) => compareIds(a.coinbase, b.coinbase));
}

/** Whole numbers in the same proportions as the weights. */
function wholeWeights(shares: readonly RewardShare[]): bigint[] {
  let common = 1n;
  for (const { weight } of shares) {
    demand(weight.denom > 0n && weight.num >= 0n, 'reward.weight', 'a reward weight is not a valid fraction');
    common *= weight.denom / greatestCommonDivisor(common, weight.denom);
  }
  return shares.map(({ weight }) => weight.num * (common / weight.denom));
}

export function splitRewards(shares: readonly RewardShare[], subsidy: bigint, fees: bigint): PaidReward[] {
  const weights = wholeWeights(shares);
  const totalWeight = weights.reduce((sum, weight) => sum + weight, 0n);
  demand(totalWeight > 0n, 'reward.total-weight', 'the rewards of a layer have no weight');
  const pot = wrapU64(subsidy + fees);
  return shares.map(({ smesher, coinbase }, i) => ({
    smesher,
    coinbase,
    paid: (pot * weights[i]) / totalWeight,
    subsidy: (subsidy * weights[i]) / totalWeight,
  }));
}
