/** Everything that the rules need to know about a network. Plain data, so it crosses worker boundaries. */
import type { Address, AtxId, Beacon, GenesisId } from './ids.ts';

export interface Fraction {
  readonly num: bigint;
  readonly denom: bigint;
}

/** Of a fraction that is not negative. */
export function lowestTerms({ num, denom }: Fraction): Fraction {
  let [divisor, rest] = [denom, num];
  while (rest > 0n) [divisor, rest] = [rest, divisor % rest];
  return { num: num / divisor, denom: denom / divisor };
}

export interface PostParams {
  readonly minUnits: number;
  readonly maxUnits: number;
  readonly labelsPerUnit: number;
  readonly k1: number;
  readonly k2: number;
  /** 32 bytes in hex, big-endian. */
  readonly powDifficulty: string;
  readonly scryptN: number;
}

export interface PoetParams {
  readonly phaseShiftMs: number;
  readonly cycleGapMs: number;
  readonly gracePeriodMs: number;
}

export interface HareParams {
  readonly topic: string;
  readonly enableLayer: number;
  /** Hare runs in the layers below this one. It equals `enableLayer` where hare is switched off. */
  readonly disableLayer: number;
  readonly committee: number;
  readonly committeeUpgrade: { readonly layer: number; readonly size: number } | null;
  readonly leaders: number;
  readonly iterationsLimit: number;
  readonly preroundDelayMs: number;
  readonly roundMs: number;
  /** For this many layers of an epoch, the previous epoch's active set elects the committees. */
  readonly confidenceLayers: number;
}

export interface TortoiseParams {
  readonly hdist: number;
  readonly zdist: number;
  readonly windowSize: number;
  /** The first range that holds the last applied layer, ends included, overrides `windowSize`. */
  readonly historicalWindows: readonly {
    readonly start: number;
    readonly end: number;
    readonly size: number;
  }[];
  readonly maxExceptions: number;
  readonly badBeaconDelayLayers: number;
}

export interface BeaconParams {
  readonly kappa: number;
  readonly q: Fraction;
  readonly theta: Fraction;
  /** Zero switches the protocol off. */
  readonly rounds: number;
  readonly gracePeriodMs: number;
  readonly proposalMs: number;
  readonly firstVotingRoundMs: number;
  readonly votingRoundMs: number;
  readonly weakCoinRoundMs: number;
  readonly votesLimit: number;
  readonly syncWeightUnits: number;
}

export interface NetworkParams {
  readonly hrp: string;
  readonly genesisTimeMs: number;
  readonly genesisExtraData: string;
  readonly genesisId: GenesisId;
  readonly goldenAtx: AtxId;
  readonly genesisAccounts: ReadonlyMap<Address, bigint>;
  /** The beacon of epoch 2 on a standalone network, which takes it from the genesis id. */
  readonly standaloneBeacon: Beacon | null;
  readonly layerMs: number;
  readonly layersPerEpoch: number;
  /** The number of proposal slots that a layer has on average. */
  readonly layerSize: number;
  readonly txsPerProposal: number;
  readonly blockGasLimit: bigint;
  readonly optimisticFilterPercent: number;
  readonly tickSize: bigint;
  readonly atxGradeDelayMs: number;
  readonly goodAtxsPercent: number;
  /** In rising order of epoch; each entry holds until the next. */
  readonly minActiveSetWeights: readonly { readonly epoch: number; readonly weight: bigint }[];
  readonly certificateCommittee: number;
  readonly post: PostParams;
  readonly poet: PoetParams;
  readonly hare: HareParams;
  readonly tortoise: TortoiseParams;
  readonly beacon: BeaconParams;
}
