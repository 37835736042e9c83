<!-- Every host that joining would have this browser contact. -->
<script lang="ts">
  import type { Contact } from '../../platform/browser/index.ts';

  const PURPOSES: Readonly<Record<Contact['role'], string>> = {
    peer: 'a peer, to sync from',
    ice: 'STUN or TURN, to reach other tabs',
    poet: 'a PoET, if you smesh',
    faucet: 'the faucet, if you ask it',
  };

  const { contacts }: { contacts: readonly Contact[] } = $props();
  const distinct = (texts: string[]): string[] => texts.filter((text, at) => texts.indexOf(text) === at);
</script>

<section class="card stack" aria-label="Who is contacted">
  <h2>Who is contacted</h2>
  <ul class="plain-list stack tight" data-testid="contacts">
    {#each distinct(contacts.map(({ host }) => host)) as host (host)}
      {@const roles = contacts.filter((each) => each.host === host).map(({ role }) => PURPOSES[role])}
      <li>
        <code><strong>{host}</strong></code>
        <p class="small muted">As {distinct(roles).join('; ')}.</p>
      </li>
    {:else}
      <li class="muted">The file names no host.</li>
    {/each}
  </ul>
  <p class="small">
    Your peers then introduce other tabs, which connect to yours directly. All of them see your IP address.
  </p>
</section>
