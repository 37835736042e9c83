import { describe, expect, it } from 'vitest';
import { chainHref, parseRoute, SANDBOX_CHAIN_HREF, sectionHref, TABS } from '../../src/ui/routes.ts';

describe('routes', () => {
  it.each([
    ['', { screen: 'home' }],
    ['#/', { screen: 'home' }],
    ['#/sandbox/', { screen: 'sandbox' }],
    ['#/sandbox/chain', { screen: 'sandbox-chain', section: { tab: 'balances' } }],
    ['#/join', { screen: 'join', code: '' }],
    ['#/Join/aB-_9', { screen: 'join', code: 'aB-_9' }],
    ['#/networks/AB12/', { screen: 'network', fingerprint: 'ab12' }],
    [
      '#/networks/ab12/chain/layers',
      { screen: 'network-chain', fingerprint: 'ab12', section: { tab: 'layers' } },
    ],
    ['#/chains/AB12', { screen: 'chain', fingerprint: 'ab12', section: { tab: 'balances' } }],
    [
      '#/chains/ab12/layers/0',
      { screen: 'chain', fingerprint: 'ab12', section: { tab: 'layers', layer: 0 } },
    ],
  ])('reads %j', (hash, route) => expect(parseRoute(hash)).toEqual(route));

  it.each([
    '#/chains',
    '#/chains/<b>',
    '#/chains/ab/nope',
    '#/chains/ab/layers/-1',
    '#/sandbox/x',
    '#/networks',
    '#/networks/ab/x',
    '#/%',
  ])('knows no %j', (hash) => expect(parseRoute(hash)).toEqual({ screen: 'unknown' }));

  it('reads every section that it writes', () => {
    for (const section of [...TABS.map((tab) => ({ tab })), { tab: 'layers', layer: 2 ** 32 - 1 }]) {
      expect(parseRoute(sectionHref(chainHref('ab12'), section)).section).toEqual(section);
      expect(parseRoute(sectionHref(SANDBOX_CHAIN_HREF, section)).section).toEqual(section);
    }
  });
});
