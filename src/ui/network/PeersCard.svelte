<script lang="ts">
  import type { NetworkView } from '../../platform/browser/index.ts';
  import { count } from '../format.ts';
  import { describeClock } from './marks.ts';

  type Peer = NetworkView['peers'][number];

  /** Peer ids all begin alike. */
  const ID_TAIL_CHARS = 8;
  const KINDS: Record<Peer['kind'], string> = {
    go: 'go-spacemesh',
    meshlight: 'Meshlight',
    other: 'Unknown',
  };
  const TRANSPORTS: Record<Peer['transport'], string> = {
    tcp: 'TCP',
    websocket: 'WebSocket',
    webrtc: 'WebRTC',
    'webrtc-direct': 'WebRTC-direct',
    relay: 'Circuit',
  };

  const { view }: { view: NetworkView } = $props();
</script>

<section class="card stack" aria-label="Peers">
  <h2 class="row">Peers <span class="badge">{view.peers.length}</span></h2>
  <ul class="plain-list small">
    {#each view.peers as { id, address, kind, transport, direct, latencyMs } (id)}
      <li class="row" data-testid="peer">
        <code title={address}>…{id.slice(-ID_TAIL_CHARS)}</code>
        <strong>{KINDS[kind]}</strong>
        <span class="way muted">
          {TRANSPORTS[transport]}{latencyMs === null ? '' : `, ${count(latencyMs)} ms`}
        </span>
        <span class="badge" class:good={direct}>{direct ? 'direct' : 'relayed'}</span>
      </li>
    {:else}
      <li class="muted">None is connected.</li>
    {/each}
  </ul>
  <dl class="facts small">
    <dt>Gossip accepted</dt>
    <dd data-testid="gossip-count">{count(view.gossipAccepted)}</dd>
    <dt>Your clock</dt>
    <dd data-testid="clock-offset">{describeClock(view.clockOffset)}</dd>
  </dl>
</section>

<style>
  li {
    flex-wrap: nowrap;
    padding-block: 0.5rem;
    border-bottom: 1px solid var(--line);
  }

  code {
    flex: none;
  }

  .way {
    flex: 1;
  }
</style>
