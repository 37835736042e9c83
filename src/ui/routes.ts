/**
 * The page's addresses. People bookmark them, so they only ever grow:
 *
 *     #/                                the first screen
 *     #/chains/<fingerprint>/<section>  a verified chain
 *     #/sandbox                         the sandbox
 *     #/sandbox/chain/<section>         the sandbox's chain
 *
 * A section is `balances` (the default), `layers`, `layers/<number>`, `transactions` or `smeshers`.
 */

export const TABS = ['balances', 'layers', 'transactions', 'smeshers'] as const;

export interface Section {
  readonly tab: (typeof TABS)[number];
  readonly layer?: number;
}

export type Route =
  | { readonly screen: 'home' | 'sandbox' | 'unknown' }
  | { readonly screen: 'chain'; readonly fingerprint: string; readonly section: Section }
  | { readonly screen: 'sandbox-chain'; readonly section: Section };

export const HOME_HREF = '#/';
export const SANDBOX_HREF = '#/sandbox';
export const SANDBOX_CHAIN_HREF = '#/sandbox/chain';

export const chainHref = (fingerprint: string): string => `#/chains/${fingerprint}`;

export const sectionHref = (chain: string, { tab, layer }: Section): string =>
  layer === undefined ? `${chain}/${tab}` : `${chain}/${tab}/${layer}`;

function parseSection(path: string): Section | null {
  const layer = /^layers\/(\d{1,10})$/.exec(path);
  if (layer) return { tab: 'layers', layer: Number(layer[1]) };
  const tab = TABS.find((name) => name === (path || 'balances'));
  return tab ? { tab } : null;
}

export function parseRoute(hash: string): Route {
  const parts = hash.toLowerCase().replace(/^#/, '').split('/').filter(Boolean);
  if (parts.length === 0) return { screen: 'home' };
  const [area, name = '', ...rest] = parts;
  if (area === 'sandbox' && name === '') return { screen: 'sandbox' };
  const section = parseSection(rest.join('/'));
  if (section && area === 'sandbox' && name === 'chain') return { screen: 'sandbox-chain', section };
  if (section && area === 'chains' && /^[0-9a-f]+$/.test(name))
    return { screen: 'chain', fingerprint: name, section };
  return { screen: 'unknown' };
}
