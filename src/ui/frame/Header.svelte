<!-- The way to each screen, and one mark that says what this tab is doing. -->
<script lang="ts">
  import { markOf } from '../network/marks.ts';
  import type { Networks } from '../network/networks.svelte.ts';
  import {
    chainHref,
    HOME_HREF,
    JOIN_HREF,
    networkHref,
    type Route,
    SANDBOX_HREF,
    walletHref,
  } from '../routes.ts';
  import type { SandboxState } from '../state/sandbox.svelte.ts';
  import type { Shelf } from '../state/shelf.svelte.ts';

  interface Props {
    route: Route;
    shelf: Shelf;
    sandbox: SandboxState;
    networks: Networks;
  }

  const { route, shelf, sandbox, networks }: Props = $props();

  const { screen } = $derived(route);
  const isAtNetwork = $derived(screen === 'network' || screen === 'network-chain');
  const isAtSandbox = $derived(screen === 'sandbox' || screen === 'sandbox-chain');
  const network = $derived(
    (isAtNetwork && 'fingerprint' in route && networks.find(route.fingerprint)) || networks.joined?.[0],
  );
  const latest = $derived(shelf.entries?.[0]);
  const [activity, tone] = $derived.by(() => {
    const { phase, isElsewhere } = sandbox.view;
    if (network && isAtNetwork) return markOf(network.view);
    if (shelf.verification.state === 'running') return ['Verifying', 'good'];
    if (shelf.verification.state === 'failed' && screen !== 'home') return ['Archive failed', 'bad'];
    if (network && !isAtSandbox) return markOf(network.view);
    if (isElsewhere) return ['In another tab', ''];
    if (phase === 'failed') return ['Stopped', 'bad'];
    if (phase === 'paused') return ['Paused', 'gold'];
    return phase === 'running' || phase === 'opening' ? ['Smeshing', 'good'] : ['Idle', ''];
  });
</script>

{#snippet link(href: string, label: string, isCurrent: boolean)}
  <a {href} aria-current={isCurrent ? 'page' : undefined}>{label}</a>
{/snippet}

<header>
  <div class="column">
    <a class="brand" href={HOME_HREF}><img src="./icon.svg" alt="" width="28" height="28" />Meshlight</a>
    <nav aria-label="Main">
      {@render link(HOME_HREF, 'Home', screen === 'home')}
      {@render link(walletHref('overview'), 'Wallet', screen === 'wallet')}
      {@render link(
        network ? networkHref(network.outline.fingerprint) : JOIN_HREF,
        'Network',
        isAtNetwork || screen === 'join',
      )}
      {#if latest}{@render link(chainHref(latest.fingerprint), 'Chain', screen === 'chain')}{/if}
      {@render link(SANDBOX_HREF, 'Sandbox', isAtSandbox)}
    </nav>
    <span class="badge {tone}" role="status" data-testid="status-mark">
      <span class="dot"></span>{activity}
    </span>
  </div>
</header>

<style>
  header {
    border-bottom: 1px solid var(--line);
    background: var(--page);
  }

  /* The mark stays in view, where the screen is tall enough to spare the room. */
  @media (min-height: 36rem) {
    header {
      position: sticky;
      z-index: 1;
      top: 0;
    }

    :global(html) {
      scroll-padding-top: 7rem;
    }
  }

  .column {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    column-gap: 2rem;
  }

  a {
    display: flex;
    align-items: center;
    min-height: 3.5rem;
    text-decoration: none;
  }

  .brand {
    gap: 0.625rem;
    color: inherit;
    font-size: 1.125rem;
    font-weight: 700;
    letter-spacing: -0.01em;
  }

  nav {
    display: flex;
    gap: 1.5rem;
  }

  nav a {
    color: var(--muted);
    font-size: 0.9375rem;
    font-weight: 600;
  }

  nav a:hover,
  nav a[aria-current] {
    color: var(--text);
  }

  nav a[aria-current] {
    box-shadow: 0 2px 0 var(--accent);
  }

  .badge {
    margin-left: auto;
  }

  .dot {
    width: 0.5rem;
    height: 0.5rem;
    border-radius: 50%;
    background: currentColor;
  }

  @media (max-width: 36rem) {
    nav {
      order: 1;
      flex-wrap: wrap;
      gap: 0 clamp(0.75rem, 4vw, 1.5rem);
      width: 100%;
    }

    nav a {
      min-height: 2.5rem;
      font-size: 0.875rem;
    }
  }
</style>
