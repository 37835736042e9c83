/** The wallet as its worker last reported it. It outlives the screen, so that payments go on while another is shown. */
import { untrack } from 'svelte';
import { SvelteMap } from 'svelte/reactivity';
import { type Problem, problemOf, WalletClient, type WalletControls } from '../../platform/browser/index.ts';
import type { NetworkIdentity, SentTx, WalletStatus, WalletView, WalletWarning } from '../../wallet/index.ts';
import type { Networks } from '../network/networks.svelte.ts';
import type { SandboxState } from '../state/sandbox.svelte.ts';
import { networkChain, sandboxChain, type WalletChain } from './chains.ts';
import { readGenesisId } from './typed.ts';

const MAINNET_HRP = 'sm';

export class Wallet {
  /** Null until it is known. */
  status = $state.raw<WalletStatus | null>(null);
  /** Null unless it is unlocked. */
  view = $state.raw<WalletView | null>(null);
  problem = $state.raw<Problem | null>(null);
  /** What an import had to leave out. */
  skipped = $state.raw<readonly WalletWarning[]>([]);
  /** A fingerprint; the empty string for no network, and null for the first there is. */
  chosenChain = $state<string | null>(null);
  chosenAddress = $state('');
  /** For use with no network. */
  offline = $state({ hrp: MAINNET_HRP, genesisId: '' });
  /** Counts the changes made here, for questions that must then be asked again. */
  private revision = $state(0);

  readonly chains: readonly WalletChain[] = $derived.by(() => [
    ...(this.networks.joined ?? []).flatMap(networkChain),
    ...sandboxChain(this.sandbox.view, () => this.controls),
  ]);
  readonly chain = $derived(
    this.chosenChain === ''
      ? undefined
      : (this.chains.find(({ fingerprint }) => fingerprint === this.chosenChain) ?? this.chains.at(0)),
  );
  // `chain` is a new object several times a second. These change only when their values do.
  readonly fingerprint = $derived(this.chain?.fingerprint ?? '');
  readonly hrp = $derived(this.chain?.hrp ?? this.offline.hrp);
  private readonly tick = $derived(`${this.chain?.tick}/${this.revision}`);
  readonly account = $derived(
    this.view?.accounts.find(({ address }) => address === this.chosenAddress) ?? this.view?.accounts.at(0),
  );

  private readonly everyTick = $derived(`${this.chains.map(({ tick }) => tick).join()}/${this.revision}`);
  private readonly outboxes = new SvelteMap<string, readonly SentTx[]>();
  private readonly client = new WalletClient(() => void this.reload());
  private loads = 0;
  private newPassword = '';

  constructor(
    readonly sandbox: SandboxState,
    private readonly networks: Networks,
  ) {
    $effect.root(() => {
      $effect(() => void this.reload(this.hrp));
      $effect(() => {
        void this.everyTick;
        untrack(() => this.chains.forEach(({ fingerprint }) => this.follow(fingerprint)));
      });
    });
  }

  get controls(): WalletControls {
    return this.client.controls;
  }

  /** What was sent from this browser on the chosen network, newest first. */
  get outbox(): readonly SentTx[] {
    return this.outboxes.get(this.fingerprint) ?? [];
  }

  nameOf(address: string): string | undefined {
    const { accounts = [], contacts = [] } = this.view ?? {};
    return [...accounts, ...contacts].find((entry) => entry.address === address)?.name;
  }

  /** For an `Answer` about the chosen network, which is then asked again whenever it may have changed. */
  ask<Value>(question: (controls: WalletControls, fingerprint: string) => Promise<Value>): Promise<Value> {
    void this.tick;
    return question(this.controls, this.fingerprint);
  }

  /** The chosen network's, or with none what the visitor has typed. */
  async identity(): Promise<NetworkIdentity> {
    if (this.fingerprint) return this.ask((controls, fingerprint) => controls.identity(fingerprint));
    return { hrp: this.offline.hrp, genesisId: readGenesisId(this.offline.genesisId) };
  }

  /** For whatever changes the wallet. The screen is up to date once it resolves. */
  async change<Result>(job: (controls: WalletControls) => Promise<Result>): Promise<Result> {
    try {
      return await job(this.controls);
    } finally {
      await this.reload();
      this.revision++;
    }
  }

  /** Hands the password on to the backup step, if that comes next, so that it need not be typed again. */
  enterWith(password: string, job: (controls: WalletControls) => Promise<unknown>): Promise<void> {
    return this.change(async (controls) => {
      await job(controls);
      this.newPassword = password;
    });
  }

  takePassword(): string {
    const password = this.newPassword;
    this.newPassword = '';
    return password;
  }

  /** Never rejects. */
  async reload(hrp = this.hrp): Promise<void> {
    const load = ++this.loads;
    try {
      const status = await this.controls.status();
      const view = status.state === 'unlocked' ? await this.controls.view(hrp) : null;
      if (load !== this.loads) return;
      if (!view || !needsBackup(view)) this.newPassword = '';
      [this.status, this.view, this.problem] = [status, view, null];
    } catch (error) {
      if (load === this.loads) [this.status, this.view, this.problem] = [null, null, problemOf(error)];
    }
  }

  /** With no answer from the network, the last status of each payment stands. */
  private follow(fingerprint: string): void {
    this.controls.refresh(fingerprint).then(
      (sent) => this.outboxes.set(fingerprint, sent),
      () => undefined,
    );
  }
}

export const needsBackup = ({ hasPhrase, isBackupChecked }: WalletView): boolean =>
  hasPhrase && !isBackupChecked;
