/**
 * The page's addresses. People bookmark them, so they only ever grow:
 *
 *     #/                                        the first screen
 *     #/chains/<fingerprint>/<section>          a verified chain
 *     #/sandbox                                 the sandbox
 *     #/sandbox/chain/<section>                 the sandbox's chain
 *     #/join                                    join by a pasted link or a network file
 *     #/join/here                               join the network that the page's server offers
 *     #/join/<code>                             a join link
 *     #/networks/<fingerprint>                  a joined network
 *     #/networks/<fingerprint>/chain/<section>  its chain
 *     #/wallet/<page>                           the wallet; the page is one of `WALLET_PAGES`
 *
 * A section is `balances` (the default), `layers`, `layers/<number>`, `transactions` or `smeshers`.
 */

export const TABS = ['balances', 'layers', 'transactions', 'smeshers'] as const;

export interface Section {
  readonly tab: (typeof TABS)[number];
  readonly layer?: number;
}

export const WALLET_PAGES = [
  'overview',
  'create',
  'restore',
  'import',
  'send',
  'receive',
  'accounts',
  'contacts',
  'sign',
  'settings',
] as const;

export type WalletPage = (typeof WALLET_PAGES)[number];

export type Route =
  | { readonly screen: 'home' | 'sandbox' | 'unknown' }
  | { readonly screen: 'chain'; readonly fingerprint: string; readonly section: Section }
  | { readonly screen: 'wallet'; readonly page: WalletPage }
  | { readonly screen: 'join'; readonly code: string }
  | { readonly screen: 'network'; readonly fingerprint: string }
  | { readonly screen: 'network-chain'; readonly fingerprint: string; readonly section: Section }
  | { readonly screen: 'sandbox-chain'; readonly section: Section };

export const HOME_HREF = '#/';
export const SANDBOX_HREF = '#/sandbox';
export const SANDBOX_CHAIN_HREF = '#/sandbox/chain';
export const JOIN_HREF = '#/join';
export const OFFERED_CODE = 'here';

export const networkHref = (fingerprint: string): string => `#/networks/${fingerprint}`;
export const networkChainHref = (fingerprint: string): string => `${networkHref(fingerprint)}/chain`;
export const walletHref = (page: WalletPage): string =>
  page === 'overview' ? '#/wallet' : `#/wallet/${page}`;
export const chainHref = (fingerprint: string): string => `#/chains/${fingerprint}`;

export const sectionHref = (chain: string, { tab, layer }: Section): string =>
  layer === undefined ? `${chain}/${tab}` : `${chain}/${tab}/${layer}`;

function parseSection(path: string): Section | null {
  const layer = /^layers\/(\d{1,10})$/.exec(path);
  if (layer) return { tab: 'layers', layer: Number(layer[1]) };
  const tab = TABS.find((name) => name === (path || 'balances'));
  return tab ? { tab } : null;
}

function parseNetwork(fingerprint: string, [page, ...rest]: string[]): Route {
  if (page === undefined) return { screen: 'network', fingerprint };
  const section = page === 'chain' && parseSection(rest.join('/'));
  return section ? { screen: 'network-chain', fingerprint, section } : { screen: 'unknown' };
}

export function parseRoute(hash: string): Route {
  // The one place where letter case counts.
  const join = /^#\/join(?:\/(.*))?$/is.exec(hash);
  if (join) return { screen: 'join', code: join[1] ?? '' };
  const parts = hash.toLowerCase().replace(/^#/, '').split('/').filter(Boolean);
  if (parts.length === 0) return { screen: 'home' };
  const [area, name = '', ...rest] = parts;
  if (area === 'sandbox' && name === '') return { screen: 'sandbox' };
  const page = WALLET_PAGES.find((known) => known === (name || 'overview'));
  if (area === 'wallet' && page && rest.length === 0) return { screen: 'wallet', page };
  if (area === 'networks' && /^[0-9a-f]+$/.test(name)) return parseNetwork(name, rest);
  const section = parseSection(rest.join('/'));
  if (section && area === 'sandbox' && name === 'chain') return { screen: 'sandbox-chain', section };
  if (section && area === 'chains' && /^[0-9a-f]+$/.test(name))
    return { screen: 'chain', fingerprint: name, section };
  return { screen: 'unknown' };
}
