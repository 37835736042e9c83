/** The sandbox and the joined networks, in the one form that the wallet uses them in. */
import type { NetworkReport } from '../../node/index.ts';
import type { SandboxView, WalletControls } from '../../platform/browser/index.ts';
import type { NetworkState } from '../network/networks.svelte.ts';
import { networkHref, SANDBOX_HREF } from '../routes.ts';

const EPOCHS_WITHOUT_BLOCKS = 2;

export interface WalletChain {
  readonly fingerprint: string;
  /** Untrusted text. */
  readonly name: string;
  readonly hrp: string;
  readonly href: string;
  /** Changes whenever an answer about an account may have. */
  readonly tick: string;
  /** Why no payment can run now, to follow the name. */
  readonly hindrance: string | null;
  /** Zero once the network makes blocks. */
  readonly untilBlocksMs: number;
  readonly faucet: { readonly label: string; ask(address: string): Promise<void> } | null;
}

function untilBlocksMs({ genesisTimeMs, layersPerEpoch, layerMs }: NetworkReport, nowMs: number): number {
  return Math.max(0, genesisTimeMs + EPOCHS_WITHOUT_BLOCKS * layersPerEpoch * layerMs - nowMs);
}

export function sandboxChain({ status, phase }: SandboxView, wallet: () => WalletControls): WalletChain[] {
  if (!status) return [];
  const { fingerprint, hrp } = status.network;
  return [
    {
      fingerprint,
      hrp,
      name: 'Sandbox',
      href: SANDBOX_HREF,
      // Its status tells of a block only as the layer ends.
      tick: `${phase}/${Math.floor(status.nowMs / 1000)}`,
      hindrance: phase === 'paused' ? 'is paused' : phase === 'failed' ? 'has stopped' : null,
      untilBlocksMs: untilBlocksMs(status.network, status.nowMs),
      faucet: { label: 'Get play money', ask: (address) => wallet().askGift(fingerprint, address) },
    },
  ];
}

const HINDRANCES: Readonly<Record<string, string>> = {
  stale: 'has not decided its latest layers',
  offline: 'cannot be reached',
  stopped: 'has stopped',
};

export function networkChain({ outline, view: { status }, controls }: NetworkState): WalletChain[] {
  if (!status) return [];
  const { fingerprint, name, contacts } = outline;
  const hasFaucet = contacts.some(({ role }) => role === 'faucet');
  return [
    {
      fingerprint,
      name,
      hrp: status.network.hrp,
      href: networkHref(fingerprint),
      tick: [status.phase, status.meshHash, status.verifiedLayer, status.pendingTransactions].join('/'),
      hindrance: HINDRANCES[status.phase] ?? null,
      untilBlocksMs: untilBlocksMs(status.network, status.nowMs),
      faucet: hasFaucet ? { label: 'Ask the faucet', ask: (address) => controls.askFaucet(address) } : null,
    },
  ];
}
