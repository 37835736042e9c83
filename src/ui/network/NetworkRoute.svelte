<!-- Finds the joined network that an address names. -->
<script lang="ts">
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import { JOIN_HREF, type Route } from '../routes.ts';
  import NetworkChainScreen from './NetworkChainScreen.svelte';
  import type { Networks } from './networks.svelte.ts';
  import NetworkScreen from './NetworkScreen.svelte';

  const { networks, route }: { networks: Networks; route: Route & { screen: 'network' | 'network-chain' } } =
    $props();
  const network = $derived(networks.find(route.fingerprint));
</script>

{#if network}
  {#key network}
    {#if route.screen === 'network'}
      <NetworkScreen {networks} {network} />
    {:else}
      <NetworkChainScreen {network} section={route.section} />
    {/if}
  {/key}
{:else}
  <h1>Network</h1>
  {#if networks.problem}
    <ProblemNotice title="Your networks could not be read" problem={networks.problem} />
  {:else if networks.joined}
    <p class="muted">
      This browser has not joined that network, and a fingerprint alone does not say where it is.
      <a href={JOIN_HREF}>Join by a link or a file</a>.
    </p>
  {/if}
{/if}
