/** The wallet's worker. It alone sees keys, and it runs no code that talks to a network. */
import { WalletService } from '../src/platform/browser/wallet/service.ts';
import { serve } from '../src/platform/browser/worker-link.ts';

serve(new WalletService());
