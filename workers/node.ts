/** A node worker. Its name gives its job, so that verifying an archive never delays a sandbox's hare round. */
import { DirectoryService } from '../src/platform/browser/network/directory-service.ts';
import { SandboxService } from '../src/platform/browser/sandbox-service.ts';
import { ShelfService } from '../src/platform/browser/shelf-service.ts';
import { serve } from '../src/platform/browser/worker-link.ts';

if (self.name === 'sandbox') serve(new SandboxService());
else if (self.name === 'directory') serve(new DirectoryService());
else serve(new ShelfService());
