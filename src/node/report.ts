/**
 * A chain as this node worked it out. Plain JSON: ids are hex, addresses bech32, and 64-bit numbers decimal strings.
 * Amounts are in smidge.
 */

export interface AtxReport {
  readonly id: string;
  readonly smesher: string;
  readonly publishEpoch: number;
  readonly weight: string;
  readonly height: string;
}

export interface RewardReport {
  readonly smesher: string;
  readonly coinbase: string;
  /** The share of subsidy and fees together. */
  readonly paid: string;
  readonly subsidy: string;
}

export interface ResultReport {
  readonly id: string;
  readonly ok: boolean;
  readonly gas: string;
  readonly fee: string;
  /** Empty on success. */
  readonly error: string;
}

export interface LayerReport {
  readonly layer: number;
  /** Null for an empty layer. */
  readonly block: string | null;
  readonly meshHash: string;
  readonly stateHash: string;
  readonly rewards: readonly RewardReport[];
  /** In execution order, without ineffective transactions. */
  readonly results: readonly ResultReport[];
}

export interface AccountReport {
  readonly address: string;
  readonly balance: string;
  readonly nonce: string;
  /** Null until the account is spawned. */
  readonly template: string | null;
  readonly state: string;
}

export interface NetworkReport {
  /** A hash of every consensus parameter, the genesis accounts and the operator's beacons. */
  readonly fingerprint: string;
  /** The genesis extra data, which is untrusted text. */
  readonly label: string;
  readonly hrp: string;
  readonly genesisTimeMs: number;
  readonly layerMs: number;
  readonly layersPerEpoch: number;
  /** The epochs whose beacon the operator supplied, and which nothing here can check. */
  readonly suppliedBeaconEpochs: readonly number[];
}

/** How many of each thing passed its checks. */
export interface CheckCounts {
  readonly poetProofs: number;
  readonly atxs: number;
  /** Each with its k2pow. An identity's first ATX has two. */
  readonly postProofs: number;
  readonly postLabels: number;
  readonly ballots: number;
  readonly eligibilityProofs: number;
  readonly blocks: number;
  readonly certificates: number;
  readonly transactions: number;
  readonly malfeasanceProofs: number;
}

export interface TrustReport {
  readonly level: 're-executed';
  /** The layer that the accounts are as of; null when none is decided. */
  readonly asOfLayer: number | null;
  /** Ballots confirm the layers up to here. Later ones rest on their certificates and could still be reverted. */
  readonly confirmedLayer: number | null;
  /** The root of the account trie as of that layer. */
  readonly accountRoot: string;
}

export interface ChainReport {
  readonly genesisId: string;
  readonly beacons: Readonly<Record<string, string>>;
  readonly atxs: readonly AtxReport[];
  readonly malicious: readonly string[];
  readonly layers: readonly LayerReport[];
  readonly accounts: readonly AccountReport[];
  readonly network: NetworkReport;
  readonly trust: TrustReport;
  readonly checked: CheckCounts;
  readonly warnings: readonly string[];
}
