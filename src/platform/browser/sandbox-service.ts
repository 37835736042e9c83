/**
 * The worker's side of the sandbox. Only the worker that holds the lock opens it, so an identity has one signer.
 * The workers of other tabs pass on what that one broadcasts, and queue for the lock.
 */
import {
  MeshlightError,
  Sandbox,
  SANDBOX_SCRYPT_N,
  type SandboxSettings,
  type SandboxStatus,
} from '../../node/index.ts';
import { blobOf } from './blobs.ts';
import {
  type ChainSummary,
  ChainTables,
  type RowPage,
  type RowQuery,
  type Rows,
  type TableName,
} from './chain-tables.ts';
import { type BrowserHost, openHost } from './host.ts';
import { LabelEngine, type LabelPreference } from './label-engine.ts';
import { acquireLock, type Release } from './locks.ts';
import { DEFAULT_OPTIONS, loadOptions, type SandboxOptions, saveOptions } from './sandbox-options.ts';
import { type SandboxView, UNKNOWN_SANDBOX } from './sandbox-view.ts';
import { throttled } from './throttle.ts';
import { Turns } from '../../node/turns.ts';
import { serveAccounts } from './accounts-channel.ts';
import { problemOf } from './worker-link.ts';

const LOCK = 'sandbox';
const VIEW_INTERVAL_MS = 250;

/** Null asks the tab that runs the sandbox for its view. */
type TabMessage = SandboxView | null;

interface NewSandbox {
  readonly settings: SandboxSettings;
  readonly labelPreference: LabelPreference;
}

export class SandboxService {
  private readonly otherTabs = new BroadcastChannel('meshlight/sandbox/1');
  private readonly turns = new Turns();
  private hostOpening: Promise<BrowserHost> | null = null;
  private send: (view: SandboxView) => void = () => undefined;
  private view = UNKNOWN_SANDBOX;
  private options = DEFAULT_OPTIONS;
  private releaseLock: Release | null = null;
  private isQueued = false;
  private sandbox: Sandbox | null = null;
  private tables: ChainTables | null = null;
  private stopServingWallets: (() => void) | null = null;

  /** Call it first. It resumes a stored sandbox. */
  watch(onView: (view: SandboxView) => void): Promise<void> {
    this.send = throttled(VIEW_INTERVAL_MS, (view) => {
      onView(view);
      if (this.releaseLock) this.otherTabs.postMessage(view satisfies TabMessage);
    });
    this.otherTabs.addEventListener('message', ({ data }) => this.hear(data));
    return this.change(() => this.takeUp());
  }

  /** A sandbox that exists already is kept as it is. */
  start(settings: SandboxSettings, labelPreference: LabelPreference): Promise<void> {
    return this.change(() => this.takeUp({ settings, labelPreference }));
  }

  pause(): Promise<void> {
    return this.change(async () => {
      if (this.view.phase !== 'running' || !this.releaseLock) return;
      await this.remember({ isPaused: true });
      this.show({ phase: 'paused' });
      await this.halt();
    });
  }

  resume(): Promise<void> {
    return this.change(async () => {
      if (!(await this.claim()) || this.view.phase === 'running') return;
      await this.halt();
      this.forget();
      this.options = await loadOptions((await this.host()).store);
      await this.remember({ isPaused: false });
      await this.takeUp();
    });
  }

  erase(): Promise<void> {
    return this.change(async () => {
      if (!(await this.claim())) return;
      const host = await this.host();
      await this.halt();
      this.forget();
      await Sandbox.erase(host);
      await saveOptions(host.store, null);
      this.standDown();
    });
  }

  resize(units: number): Promise<void> {
    return this.withSandbox((sandbox) => sandbox.resize(units));
  }

  preferLabels(labelPreference: LabelPreference): Promise<void> {
    return this.withSandbox(() => this.remember({ labelPreference }));
  }

  summary(): Promise<ChainSummary> {
    return this.withSandbox((sandbox) => this.tablesOf(sandbox).summary);
  }

  rows<Table extends TableName>(table: Table, query: RowQuery): Promise<RowPage<Rows[Table]>> {
    return this.withSandbox((sandbox) => this.tablesOf(sandbox).rows(table, query));
  }

  export(): Promise<Blob> {
    return this.withSandbox((sandbox) => blobOf(sandbox.export()));
  }

  private host(): Promise<BrowserHost> {
    return (this.hostOpening ??= openHost());
  }

  private tablesOf(sandbox: Sandbox): ChainTables {
    return (this.tables ??= new ChainTables(sandbox.report()));
  }

  /** Changes of phase happen one at a time, and one that fails shows as the sandbox's failure. */
  private change(job: () => Promise<void>): Promise<void> {
    return this.turns.take(() =>
      job().catch((error) => this.show({ phase: 'failed', problem: problemOf(error) })),
    );
  }

  private withSandbox<Result>(use: (sandbox: Sandbox) => Result | Promise<Result>): Promise<Result> {
    return this.turns.take(async () => {
      if (!this.sandbox) throw new MeshlightError('sandbox.closed', 'The sandbox is not open in this tab.');
      return use(this.sandbox);
    });
  }

  private show(change: Partial<SandboxView>): void {
    this.view = { ...this.view, ...change };
    this.send(this.view);
  }

  private hear(message: TabMessage): void {
    if (this.releaseLock) {
      if (message === null) this.send(this.view);
    } else if (message !== null && message.phase !== 'absent') {
      this.show({ ...message, isElsewhere: true });
      if (!this.isQueued) void this.change(() => this.takeUp());
    }
  }

  /** Whether the lock is ours. If it is not, the sandbox is taken up as soon as it is. */
  private claim(): Promise<boolean> {
    if (this.releaseLock || this.isQueued) return Promise.resolve(!this.isQueued);
    return new Promise((resolve, reject) => {
      acquireLock(LOCK, () => {
        this.isQueued = true;
        this.show({ isElsewhere: true });
        this.otherTabs.postMessage(null satisfies TabMessage);
        resolve(false);
      }).then((release) => {
        if (this.isQueued) void this.change(() => this.takeUp());
        this.releaseLock = release;
        this.isQueued = false;
        this.view = { ...this.view, isElsewhere: false };
        resolve(true);
      }, reject);
    });
  }

  private forget(): void {
    this.stopServingWallets?.();
    this.sandbox = this.tables = this.stopServingWallets = null;
  }

  private standDown(): void {
    this.releaseLock?.();
    this.releaseLock = null;
    this.show({ ...UNKNOWN_SANDBOX, phase: 'absent' });
  }

  /** Opens the stored sandbox, or else the new one if there is one to make. */
  private async takeUp(fresh?: NewSandbox): Promise<void> {
    if (this.sandbox || !(await this.claim())) return;
    const host = await this.host();
    const isStored = await Sandbox.exists(host);
    if (!isStored && !fresh) return this.standDown();
    this.show({ phase: 'opening', problem: null });
    if (fresh && !isStored)
      await this.remember({ ...DEFAULT_OPTIONS, labelPreference: fresh.labelPreference });
    else this.adopt(await loadOptions(host.store));
    const labels = new LabelEngine({
      compute: host.compute,
      scryptN: SANDBOX_SCRYPT_N,
      preference: () => this.options.labelPreference,
      onTrial: (labelTrial) =>
        void this.change(async () => {
          if (this.sandbox) await this.remember({ labelTrial });
        }),
    });
    this.sandbox = await Sandbox.open(host, {
      settings: fresh?.settings,
      labels,
      onStatus: (status) => this.report(status),
    });
    this.stopServingWallets = await serveAccounts(this.sandbox.accounts);
    if (this.options.isPaused) return this.show({ phase: 'paused' });
    // Timed before the run, whose other work would slow the CPU's trial.
    if (!this.options.labelTrial) await labels.prepare();
    this.show({ phase: 'running' });
    void this.sandbox.run();
  }

  private report(status: SandboxStatus): void {
    if (status.appliedLayer !== this.view.status?.appliedLayer) this.tables = null;
    if (status.failure === null) return this.show({ status });
    this.show({
      status,
      phase: 'failed',
      problem: { code: 'sandbox.failed', message: status.failure, details: {} },
    });
  }

  /** Stops the clock and gives back the compute workers' memory. */
  private async halt(): Promise<void> {
    await this.sandbox?.stop();
    (await this.host()).compute.close();
  }

  private adopt(options: SandboxOptions): void {
    this.options = options;
    this.show({ labelPreference: options.labelPreference, labelTrial: options.labelTrial });
  }

  private async remember(change: Partial<SandboxOptions>): Promise<void> {
    this.adopt({ ...this.options, ...change });
    await saveOptions((await this.host()).store, this.options);
  }
}
