/** The page's side of the wallet. Its worker is loaded on first use. */
import { proxy } from 'comlink';
import WalletWorker from '../../../../workers/wallet.ts?worker';
import { linkWorker, type WorkerLink } from '../worker-link.ts';
import type { WalletService } from './service.ts';

export type WalletControls = {
  [Name in keyof WalletService]: (
    ...args: Parameters<WalletService[Name]>
  ) => Promise<Awaited<ReturnType<WalletService[Name]>>>;
};

export class WalletClient {
  private link: WorkerLink<WalletControls> | null = null;

  /** @param onChange Told when the wallet locks, its worker dies, or another tab changes it. */
  constructor(private readonly onChange: () => void) {}

  /** After a crash, the first use starts a new worker, which is locked. */
  get controls(): WalletControls {
    if (this.link) return this.link.remote;
    let hasStarted = false;
    this.link = linkWorker<WalletControls>(new WalletWorker({ name: 'wallet' }), () => {
      this.link = null;
      // One that cannot start would otherwise be started again without end.
      if (hasStarted) this.onChange();
    });
    this.link.remote.subscribe(proxy(() => this.onChange())).then(
      () => (hasStarted = true),
      () => undefined,
    );
    return this.link.remote;
  }
}
