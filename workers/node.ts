/** A node worker. Its name gives its job, so that verifying an archive never delays a sandbox's hare round. */
import { SandboxService } from '../src/platform/browser/sandbox-service.ts';
import { ShelfService } from '../src/platform/browser/shelf-service.ts';
import { serve } from '../src/platform/browser/worker-link.ts';

serve(self.name === 'sandbox' ? new SandboxService() : new ShelfService());
