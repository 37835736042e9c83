<script lang="ts">
  import { untrack } from 'svelte';
  import ChainScreen from './chain/ChainScreen.svelte';
  import DropTarget from './frame/DropTarget.svelte';
  import Footer from './frame/Footer.svelte';
  import Header from './frame/Header.svelte';
  import HomeScreen from './home/HomeScreen.svelte';
  import JoinScreen from './network/JoinScreen.svelte';
  import NetworkRoute from './network/NetworkRoute.svelte';
  import { Networks } from './network/networks.svelte.ts';
  import { HOME_HREF, type Route } from './routes.ts';
  import SandboxChainScreen from './sandbox/SandboxChainScreen.svelte';
  import SandboxScreen from './sandbox/SandboxScreen.svelte';
  import { currentRoute } from './state/location.ts';
  import { SandboxState } from './state/sandbox.svelte.ts';
  import { Shelf } from './state/shelf.svelte.ts';

  const TITLES: Record<Route['screen'], string> = {
    home: 'Meshlight: a Spacemesh node in your browser',
    chain: 'Verified chain · Meshlight',
    sandbox: 'Sandbox · Meshlight',
    'sandbox-chain': 'Sandbox chain · Meshlight',
    join: 'Join a network · Meshlight',
    network: 'Network · Meshlight',
    'network-chain': 'Network chain · Meshlight',
    wallet: 'Wallet · Meshlight',
    unknown: 'No such page · Meshlight',
  };

  const shelf = new Shelf();
  const sandbox = new SandboxState();
  const networks = new Networks();
  const route = $derived(currentRoute());
  const screen = $derived(route.screen);
  let main: HTMLElement;
  let shownScreen: Route['screen'] | null = null;

  // A new screen starts at its top, for the eye and for the keyboard, as a new document would.
  $effect(() => {
    document.title = TITLES[screen];
    if (shownScreen === 'home') untrack(() => shelf.dismiss());
    if (shownScreen !== null) {
      main.focus({ preventScroll: true });
      scrollTo(0, 0);
    }
    shownScreen = screen;
  });
</script>

<Header {route} {shelf} {sandbox} {networks} />

<main class="column stack" tabindex="-1" bind:this={main}>
  {#if route.screen === 'home'}
    <HomeScreen {shelf} {sandbox} {networks} />
  {:else if route.screen === 'chain'}
    <ChainScreen {shelf} {sandbox} fingerprint={route.fingerprint} section={route.section} />
  {:else if route.screen === 'sandbox'}
    <SandboxScreen {sandbox} />
  {:else if route.screen === 'sandbox-chain'}
    <SandboxChainScreen {sandbox} section={route.section} />
  {:else if route.screen === 'join'}
    {#key route.code}<JoinScreen {networks} code={route.code} />{/key}
  {:else if route.screen === 'network' || route.screen === 'network-chain'}
    <NetworkRoute {networks} {route} />
  {:else if route.screen === 'wallet'}
    {#await import('./wallet/open.ts').then( ({ openWallet }) => openWallet(sandbox, networks) ) then { WalletScreen, wallet }}
      <WalletScreen {wallet} page={route.page} />
    {:catch}
      <h1>The wallet could not be loaded</h1>
      <p>Check the connection and reload the page. What is stored is unchanged.</p>
    {/await}
  {:else}
    <h1>No such page</h1>
    <p><a href={HOME_HREF}>Go to the first screen</a></p>
  {/if}
  <!-- A file dropped on the wallet is for one of its own fields. -->
  {#if screen !== 'wallet'}<DropTarget
      onFile={async (file) => (await networks.takeDropped(file)) || shelf.verifyFile(file)}
    />{/if}
</main>

<Footer isOnNetwork={Boolean(networks.joined?.length)} />

<style>
  main {
    flex: 1;
    padding-block: clamp(1.25rem, 3vw, 2rem) 3rem;
  }
</style>
