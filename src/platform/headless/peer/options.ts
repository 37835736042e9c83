/** What a headless peer is told, and what it tells back. See docs/peer.md. */
import type { Log } from '../log.ts';

export const DEFAULT_PEER_PORT = 7580;

export interface PeerOptions {
  /** The path of a go-spacemesh config, a network file or a saved join link, or a link itself. Without one, the peer founds a network. */
  readonly config?: string;
  readonly dataFolder?: string;
  /** Paths of go-spacemesh bootstrap files. */
  readonly beacons?: readonly string[];

  /** For a network that is founded here. */
  readonly name?: string;
  /** For a new network: each `ADDRESS` or `ADDRESS=SMH`. */
  readonly accounts?: readonly string[];

  readonly host?: string;
  /** 0 takes any free port. */
  readonly port?: number;
  /** Where visitors find the peer, when a proxy stands in front of it. */
  readonly publicUrl?: string;
  /** By default on for a given certificate, and for an address that other machines reach with no proxy. */
  readonly tls?: boolean;
  /** Paths of PEM files. Without them, a certificate is made and kept in the data folder. */
  readonly cert?: string;
  readonly key?: string;
  /** The folder of the built app. */
  readonly app?: string;

  /** Multiaddrs. The first two replace the config's, and the last adds to its boot nodes. */
  readonly listen?: readonly string[];
  readonly announce?: readonly string[];
  readonly peer?: readonly string[];
  /** STUN addresses, and TURN ones as `turn:USER:PASSWORD@HOST`, to hand to tabs. */
  readonly ice?: readonly string[];

  /** These three are on by default in a network that the peer founded. */
  readonly poet?: boolean;
  readonly faucet?: boolean;
  readonly smesh?: boolean;
  readonly poetLeaves?: number;
  readonly units?: number;
  readonly coinbase?: string;

  readonly threads?: number;
  readonly log: Log;
}

/** Plain JSON. */
export interface PeerSummary {
  readonly url: string;
  /** Null for a network with too many genesis accounts for a link. */
  readonly joinLink: string | null;
  readonly name: string;
  readonly fingerprint: string;
  readonly genesisId: string;
  readonly origin: 'founded' | 'resumed' | 'joined';
  /** When the first layer that can hold a block begins. */
  readonly firstBlockTime: string;
  readonly peerId: string;
  readonly addresses: readonly string[];
  readonly account: string;
  readonly smesher: string | null;
  /** The SHA-256 fingerprint of a self-made certificate, which browsers will ask about. */
  readonly selfMadeCertificate: string | null;
  readonly files: {
    readonly dataFolder: string;
    readonly keys: string;
    readonly networkFile: string;
    readonly goConfig: string;
  };
}

export interface RunningPeer {
  readonly summary: PeerSummary;
  /** Gives the reason, if the node ever stops by itself. */
  readonly failure: Promise<Error>;
  /** All is stored and every port is free once it resolves. */
  stop(): Promise<void>;
}
