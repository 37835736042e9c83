/** A new sandbox's network: an ordinary go-spacemesh config whose parameters are small, and its identities. */
import { formatAddress } from '../../protocol/codec/address.ts';
import { toHex } from '../../protocol/codec/bytes.ts';
import type { Beacon } from '../../protocol/ids.ts';
import { LABEL_BYTES } from '../../protocol/post/labels.ts';
import { walletAddress } from '../../protocol/vm/index.ts';
import type { Host } from '../host.ts';
import { SANDBOX_UNITS } from './status.ts';

export const SANDBOX_SCRYPT_N = 8192;
const HRP = 'stest';
/** 1000 SMH. */
const STARTING_SMIDGE = 1e12;
const RESIDENT_UNITS = [1, 2, 3];
export const MEMBER_COUNT = 1 + RESIDENT_UNITS.length;

export interface Identity {
  /** The ed25519 seed in hex. One key both smeshes and owns the wallet that is paid. */
  readonly seed: string;
  readonly units: number;
}

/** Stored whole, so that a sandbox keeps its rules when a later release changes the defaults. */
export interface SandboxGenesis {
  readonly config: object;
  readonly firstBeacon: Beacon;
  readonly poetLeaves: number;
  /** The visitor comes first. */
  readonly identities: readonly Identity[];
}

export function createGenesis(
  host: Pick<Host, 'curve' | 'clock' | 'randomBytes'>,
  visitorUnits: number,
): SandboxGenesis {
  const seeds = [visitorUnits, ...RESIDENT_UNITS].map((units) => ({ bytes: host.randomBytes(32), units }));
  const accounts = seeds.map(({ bytes }) =>
    formatAddress(walletAddress(toHex(host.curve.publicKey(bytes))), HRP),
  );
  return {
    config: configFor(host.clock.now(), `sandbox-${toHex(host.randomBytes(4))}`, accounts),
    firstBeacon: toHex(host.randomBytes(4)).replace(/^0{8}$/, '00000001'),
    poetLeaves: 2048,
    identities: seeds.map(({ bytes, units }) => ({ seed: toHex(bytes), units })),
  };
}

/** Hare's two iterations and the whole beacon protocol fit in one layer, so no run spans a checkpoint. */
function configFor(nowMs: number, label: string, accounts: readonly string[]): object {
  return {
    preset: 'fastnet',
    main: {
      'network-hrp': HRP,
      'layer-duration': '3s',
      'layers-per-epoch': 4,
      'layer-average-size': 16,
      'tick-size': 16,
      'atx-grade-delay': '100ms',
    },
    genesis: {
      'genesis-time': new Date(nowMs).toISOString().replace(/\.\d+/, ''),
      'genesis-extra-data': label,
      accounts: Object.fromEntries(accounts.map((address) => [address, STARTING_SMIDGE])),
    },
    poet: { 'phase-shift': '8s', 'cycle-gap': '6s', 'grace-period': '200ms' },
    post: {
      'post-min-numunits': SANDBOX_UNITS.min,
      'post-max-numunits': SANDBOX_UNITS.max,
      'post-labels-per-unit': SANDBOX_UNITS.bytesEach / LABEL_BYTES,
      'post-k1': 16,
      'post-k2': 12,
    },
    smeshing: { 'smeshing-opts': { 'smeshing-opts-scrypt': { n: SANDBOX_SCRYPT_N, r: 1, p: 1 } } },
    hare3: { 'preround-delay': '500ms', 'round-duration': '150ms' },
    beacon: {
      'beacon-rounds-number': 3,
      'beacon-grace-period-duration': '100ms',
      'beacon-proposal-duration': '300ms',
      'beacon-first-voting-round-duration': '400ms',
      'beacon-voting-round-duration': '300ms',
      'beacon-weak-coin-round-duration': '300ms',
    },
  };
}
