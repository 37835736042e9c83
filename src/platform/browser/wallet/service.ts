/**
 * The worker's side of the wallet. Each tab has its own and unlocks it apart; they share one database and take
 * turns at it by locks. The fields are `#private` because Comlink lets the page read any other.
 */
import type { Store } from '../../../node/ports.ts';
import type { AccountHistory } from '../../../node/index.ts';
import { demand } from '../../../protocol/errors.ts';
import type { TxId } from '../../../protocol/ids.ts';
import {
  type Balance,
  type BalancePoint,
  balanceSeries,
  historyCsv,
  type HistoryRow,
  MAX_FILE_BYTES,
  type NetworkIdentity,
  type PaymentRequest,
  Payments,
  type Plan,
  readWalletFile,
  type SentTx,
  slotInStore,
  type TxFileInput,
  type VerifiedMessage,
  verifyMessage,
  WalletSession,
} from '../../../wallet/index.ts';
import { systemClock } from '../../compute/system-clock.ts';
import { DatabaseStore } from '../database-store.ts';
import { withLock } from '../locks.ts';
import { reachAccounts, type RemoteAccounts } from '../accounts-channel.ts';

const DATABASE_NAME = 'meshlight-wallet';
const CHART_ROWS = 500;

type TabMessage = 'changed' | 'lock';

export interface HistoryPage extends Omit<AccountHistory, 'rows'> {
  readonly rows: readonly HistoryRow[];
  /** The balance over the latest rows, whatever the page. */
  readonly series: readonly BalancePoint[];
}

const inTurn = <Result>(name: string, job: () => Promise<Result>): Promise<Result> =>
  withLock(`wallet/${name}`, () => undefined, job);

export class WalletService extends WalletSession {
  readonly #store: Promise<Store>;
  readonly #otherTabs: BroadcastChannel;
  readonly #changes: EventTarget;
  readonly #sources = new Map<string, RemoteAccounts>();
  readonly #payments = new Map<string, Payments>();

  constructor() {
    const store = DatabaseStore.open(DATABASE_NAME);
    // Each use reports the failure.
    store.catch(() => undefined);
    const otherTabs = new BroadcastChannel('meshlight/wallet/1');
    const changes = new EventTarget();
    const tellPage = (): void => void changes.dispatchEvent(new Event('change'));
    super({
      clock: systemClock,
      randomBytes: (length) => crypto.getRandomValues(new Uint8Array(length)),
      onLock: tellPage,
      slot: {
        read: async () => slotInStore(await store).read(),
        async replace(expected, bytes) {
          await inTurn('file', async () => slotInStore(await store).replace(expected, bytes));
          otherTabs.postMessage('changed' satisfies TabMessage);
        },
      },
    });
    [this.#store, this.#otherTabs, this.#changes] = [store, otherTabs, changes];
    otherTabs.addEventListener('message', ({ data }: MessageEvent<TabMessage>) =>
      data === 'lock' ? this.lock() : tellPage(),
    );
  }

  /** `onChange` is told when the wallet locks, and when another tab changes it. */
  subscribe(onChange: () => void): void {
    this.#changes.addEventListener('change', () => onChange());
  }

  lockEveryTab(): void {
    this.#otherTabs.postMessage('lock' satisfies TabMessage);
    this.lock();
  }

  /** With the record of what it sent, which is not encrypted. */
  override async erase(): Promise<void> {
    await super.erase();
    await (await this.#store).clear('');
  }

  /** Refuses a large file without reading it. */
  async readFile(file: Blob): Promise<Uint8Array> {
    const message = `the file is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB, so it is none of a wallet's`;
    demand(file.size <= MAX_FILE_BYTES, 'file.size', message);
    return new Uint8Array(await file.arrayBuffer());
  }

  /** Refuses a file that no password would open. */
  checkWalletFile(file: Uint8Array): void {
    readWalletFile(file);
  }

  verifyMessage(signed: Uint8Array | string, hrp: string): VerifiedMessage {
    return verifyMessage(signed, hrp);
  }

  identity(fingerprint: string): Promise<NetworkIdentity> {
    return this.#sourceOf(fingerprint).identity();
  }

  async balance(fingerprint: string, address: string): Promise<Balance> {
    return (await this.#paymentsOn(fingerprint)).balance(address);
  }

  async plan(fingerprint: string, request: PaymentRequest): Promise<Plan> {
    return (await this.#paymentsOn(fingerprint)).plan(request);
  }

  send(fingerprint: string, plan: Plan): Promise<SentTx[]> {
    return this.#withOutbox(fingerprint, (payments) => payments.send(plan));
  }

  sendFiles(fingerprint: string, files: readonly TxFileInput[]): Promise<SentTx[]> {
    return this.#withOutbox(fingerprint, (payments) => payments.sendFiles(files));
  }

  refresh(fingerprint: string): Promise<SentTx[]> {
    return this.#withOutbox(fingerprint, (payments) => payments.refresh());
  }

  resend(fingerprint: string, id: TxId): Promise<SentTx[]> {
    return this.#withOutbox(fingerprint, (payments) => payments.resend(id));
  }

  /** From a resident of the sandbox. */
  askGift(fingerprint: string, address: string): Promise<void> {
    return this.#sourceOf(fingerprint).askGift(address);
  }

  async history(fingerprint: string, address: string, offset: number, limit: number): Promise<HistoryPage> {
    const source = this.#sourceOf(fingerprint);
    const latest = await source.history(address, 0, CHART_ROWS);
    const rows =
      offset + limit <= CHART_ROWS
        ? latest.rows.slice(offset, offset + limit)
        : (await source.history(address, offset, limit)).rows;
    const series = balanceSeries(latest.rows, latest.balance);
    return { ...latest, series, rows: await this.#annotated(fingerprint, rows) };
  }

  async historyAsCsv(fingerprint: string, address: string): Promise<string> {
    const { rows } = await this.#sourceOf(fingerprint).history(address, 0, Infinity);
    return historyCsv(await this.#annotated(fingerprint, rows));
  }

  async #annotated(fingerprint: string, rows: readonly HistoryRow[]): Promise<HistoryRow[]> {
    const { accounts, contacts } = await this.view((await this.identity(fingerprint)).hrp);
    const names = new Map([...contacts, ...accounts].map(({ address, name }) => [address, name]));
    const sent = await (await this.#paymentsOn(fingerprint)).outbox();
    const notes = new Map(sent.map(({ id, note }) => [id, note]));
    return rows.map((row) => ({
      ...row,
      counterpartyName: names.get(row.counterparty ?? ''),
      note: row.kind === 'spawn' ? undefined : notes.get(row.id),
    }));
  }

  #sourceOf(fingerprint: string): RemoteAccounts {
    const source = this.#sources.get(fingerprint) ?? reachAccounts(fingerprint);
    this.#sources.set(fingerprint, source);
    return source;
  }

  async #paymentsOn(fingerprint: string): Promise<Payments> {
    const payments =
      this.#payments.get(fingerprint) ??
      new Payments({
        wallet: this,
        network: { ...(await this.identity(fingerprint)), fingerprint },
        source: this.#sourceOf(fingerprint),
        store: await this.#store,
        clock: systemClock,
      });
    this.#payments.set(fingerprint, payments);
    return payments;
  }

  /** One tab at a time, or two could sign different payments with one nonce. */
  #withOutbox(fingerprint: string, job: (payments: Payments) => Promise<SentTx[]>): Promise<SentTx[]> {
    return inTurn(`outbox/${fingerprint}`, async () => job(await this.#paymentsOn(fingerprint)));
  }
}
