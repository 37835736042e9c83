/** What the workers tell the page about networks. Plain data. */
import type { ClockOffset, PeerDescription } from '../../../net/index.ts';
import type { AccountStatus, NodeStatus } from '../../../node/index.ts';
import type { LabelPreference, LabelTrial } from '../label-engine.ts';
import type { Problem } from '../worker-link.ts';

export interface Contact {
  readonly role: 'peer' | 'poet' | 'faucet' | 'ice';
  /** With its port, if it has one. */
  readonly host: string;
  /** It is on another machine and has no TLS, so a page that came over HTTPS cannot use it. */
  readonly isPlain: boolean;
}

/** A network file, as far as a visitor needs to know it. */
export interface NetworkOutline {
  readonly fingerprint: string;
  readonly genesisId: string;
  /** Untrusted text. */
  readonly name: string;
  readonly genesisTimeMs: number;
  readonly layerMs: number;
  readonly layersPerEpoch: number;
  readonly suppliedBeaconEpochs: readonly number[];
  readonly genesisAccounts: number;
  /** In smidge. */
  readonly genesisFunds: string;
  readonly units: { readonly min: number; readonly max: number; readonly bytesEach: number };
  readonly contacts: readonly Contact[];
}

/** A network that may be joined. Nothing of it has been dialled or stored. */
export interface Invitation extends NetworkOutline {
  /** The network file, for `join`. */
  readonly file: string;
  readonly warnings: readonly string[];
  /** `readdressed`: it has been joined, by a file with another name or other addresses. */
  readonly standing: 'new' | 'joined' | 'readdressed';
  /** The networks and verified chains in this browser that have its genesis id and another fingerprint. */
  readonly lookalikes: readonly string[];
}

export interface JoinedNetwork extends NetworkOutline {
  readonly joinedAtMs: number;
}

export interface NetworkView {
  /** Another tab runs the node. This one uses it, and takes over when that one closes. */
  readonly isElsewhere: boolean;
  /** Null while the stored chain is read back. */
  readonly status: NodeStatus | null;
  /** The visitor's, which rewards and the faucet's gifts go to. */
  readonly account: (AccountStatus & { readonly isOwnKey: boolean }) | null;
  readonly peers: readonly PeerDescription[];
  /** Messages that passed validation since the node started. */
  readonly gossipAccepted: number;
  readonly clockOffset: ClockOffset | null;
  readonly labelPreference: LabelPreference;
  readonly labelTrial: LabelTrial | null;
  /** Why the node has stopped. */
  readonly problem: Problem | null;
}

export const OPENING_NETWORK: NetworkView = {
  isElsewhere: false,
  status: null,
  account: null,
  peers: [],
  gossipAccepted: 0,
  clockOffset: null,
  labelPreference: 'auto',
  labelTrial: null,
  problem: null,
};

/** The last figures that a node gave, for while it gives none. They no longer pass for current. */
export function outdated(view: NetworkView): NetworkView {
  return { ...view, peers: [], status: view.status && { ...view.status, phase: 'connecting', sync: null } };
}
