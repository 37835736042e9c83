/** The entry of the wallet's own chunk, which the page loads on first use. */
import './wallet.css';
import type { Networks } from '../network/networks.svelte.ts';
import type { SandboxState } from '../state/sandbox.svelte.ts';
import { Wallet } from './wallet.svelte.ts';
import WalletScreen from './WalletScreen.svelte';

let wallet: Wallet | undefined;

/** Call it outside any component: what is derived inside one stops updating when that component goes. */
export function openWallet(
  sandbox: SandboxState,
  networks: Networks,
): { wallet: Wallet; WalletScreen: typeof WalletScreen } {
  wallet ??= new Wallet(sandbox, networks);
  return { wallet, WalletScreen };
}
