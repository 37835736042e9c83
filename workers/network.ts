/** The worker of one joined network. It alone holds libp2p, so a page that has joined none never loads that. */
import { NetworkService } from '../src/platform/browser/network/service.ts';
import { serve } from '../src/platform/browser/worker-link.ts';

serve(new NetworkService());

// The node handles its own errors. What gets this far is one connection's fault, and no reason to stop smeshing.
addEventListener('error', (event) => {
  event.preventDefault();
  console.warn('A connection failed:', event.error);
});
