<!-- The link, QR code and file by which others join. -->
<script lang="ts">
  import { download } from '../download.ts';
  import Icon from '../parts/Icon.svelte';
  import ProblemNotice from '../parts/ProblemNotice.svelte';
  import { Answer } from '../state/answer.svelte.ts';
  import Fingerprint from './Fingerprint.svelte';
  import type { Networks } from './networks.svelte.ts';
  import QrCode from './QrCode.svelte';

  /** What the largest QR code holds. */
  const MAX_QR_BYTES = 2953;
  const IS_LOCAL = /^(localhost|127\.[\d.]+|\[::1\])$/.test(location.hostname);

  const { networks, fingerprint }: { networks: Networks; fingerprint: string } = $props();
  const sharing = new Answer(() => networks.directory.share(fingerprint));
  let field = $state<HTMLInputElement>();
  let copyResult = $state('');
  let showsCode = $state(false);

  async function copy(link: string): Promise<void> {
    field?.select();
    copyResult = await navigator.clipboard.writeText(link).then(
      () => 'Copied.',
      () => 'The browser did not allow it. Copy the selected link yourself.',
    );
  }
</script>

<section class="card stack" aria-label="Invite others">
  <h2>Invite others</h2>
  {#if sharing.problem}
    <ProblemNotice title="The invitation could not be made" problem={sharing.problem} />
  {:else if sharing.value}
    {@const { link, file } = sharing.value}
    <p class="small muted">
      An invitation carries the network's rules and addresses, and nothing about you.
      {#if link === null}
        This network is too large for a link, so pass on its file.
      {:else if IS_LOCAL}
        This link works only on this computer. For others, the host starts the peer with
        <code>--host</code>.
      {/if}
    </p>
    <Fingerprint value={fingerprint} isSmall />
    {#if link}<input type="text" aria-label="Join link" readonly value={link} bind:this={field} />{/if}
    <div class="row">
      {#if link}
        <button class="button compact" onclick={() => copy(link)}><Icon name="copy" /> Copy the link</button>
      {/if}
      <button class="button compact" onclick={() => download(file, 'network.json')}>
        <Icon name="download" /> Network file
      </button>
      <span class="small muted" role="status">{copyResult}</span>
    </div>
    {#if link && link.length <= MAX_QR_BYTES}
      <details bind:open={showsCode}>
        <summary>QR code</summary>
        {#if showsCode}<QrCode text={link} label="The join link as a QR code" />{/if}
      </details>
    {/if}
  {/if}
</section>

<style>
  section {
    gap: 0.75rem;
  }

  section input {
    width: 100%;
    font: 0.8125rem var(--mono);
    text-overflow: ellipsis;
  }
</style>
