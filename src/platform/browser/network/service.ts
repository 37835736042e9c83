/**
 * The worker's side of a joined network. Every public method but `open` can be called from every tab, so it takes
 * and returns only what a BroadcastChannel can carry.
 */
import type { AccountStatus } from '../../../node/index.ts';
import { demand, MeshlightError } from '../../../protocol/errors.ts';
import type { TxId } from '../../../protocol/ids.ts';
import { blobOf } from '../blobs.ts';
import {
  type ChainSummary,
  ChainTables,
  type RowPage,
  type RowQuery,
  type Rows,
  type TableName,
} from '../chain-tables.ts';
import type { LabelPreference } from '../label-engine.ts';
import { throttled } from '../throttle.ts';
import { serveAccounts } from '../accounts-channel.ts';
import { askFaucet } from './faucet.ts';
import { attachPage } from './rtc/connection-stand-in.ts';
import { Session } from './session.ts';
import type { NetworkView } from './view.ts';

const VIEW_INTERVAL_MS = 250;
/** Countdowns and peers change without the node's saying so. */
const IDLE_VIEW_INTERVAL_MS = 1000;

export class NetworkService {
  private opening: Promise<Session> | null = null;
  private show: (session: Session) => void = () => undefined;
  private tabled: { readonly tip: string; readonly tables: ChainTables } | null = null;

  /** Call it first. */
  async open(fingerprint: string, rtcPort: MessagePort, onView: (view: NetworkView) => void): Promise<void> {
    attachPage(rtcPort);
    this.show = throttled(VIEW_INTERVAL_MS, (session) => onView(session.view()));
    const session = await (this.opening = Session.open(fingerprint, this.show));
    await serveAccounts(session.node.accounts);
    setInterval(this.show, IDLE_VIEW_INTERVAL_MS, session);
  }

  /** Dials the network's own peers at once, if it has none, rather than when their back-off is over. */
  async wake(): Promise<void> {
    const { link, invite } = await this.session();
    if (link.peers().length === 0)
      await Promise.allSettled(invite.peers.map((address) => link.dial(address)));
  }

  /** Also grows an allocation. */
  startSmeshing(units: number): Promise<void> {
    return this.change((session) => session.smesh(units));
  }

  stopSmeshing(): Promise<void> {
    return this.change(({ node }) => node.stopSmeshing());
  }

  preferLabels(labelPreference: LabelPreference): Promise<void> {
    return this.change((session) => session.remember({ labelPreference }));
  }

  /** Makes it the visitor's account, and the coinbase of later ATXs. Null goes back to the smesher key's wallet. */
  useAddress(text: string | null): Promise<void> {
    return this.change(async (session) => {
      const { node } = session;
      await session.remember({ address: text === null ? null : node.account(text.trim()).address });
      const { smesher } = node.status();
      if (smesher?.state === 'running') await session.smesh(smesher.units);
    });
  }

  /** For the visitor's account, unless another address is given. */
  async askFaucet(address?: string): Promise<void> {
    const session = await this.session();
    const { faucet } = session.invite;
    demand(faucet, 'faucet.none', 'this network has no faucet');
    await askFaucet(faucet, address ?? session.address);
  }

  /** The smesher's key, as the text of go-spacemesh's `identity.key`. */
  async exportKey(): Promise<string> {
    const { profile, publicKey } = await this.session();
    return profile.seed + publicKey;
  }

  async account(address: string): Promise<AccountStatus> {
    return (await this.session()).node.account(address);
  }

  async submitTransaction(raw: Uint8Array): Promise<TxId> {
    return (await this.session()).node.submitTransaction(raw);
  }

  async summary(): Promise<ChainSummary> {
    return (await this.tables()).summary;
  }

  async rows<Table extends TableName>(table: Table, query: RowQuery): Promise<RowPage<Rows[Table]>> {
    return (await this.tables()).rows(table, query);
  }

  async export(): Promise<Blob> {
    return blobOf((await this.session()).node.export());
  }

  private async session(): Promise<Session> {
    if (!this.opening) throw new MeshlightError('network.closed', 'The network is not open.');
    return this.opening;
  }

  private async change(job: (session: Session) => Promise<void>): Promise<void> {
    const session = await this.session();
    await job(session);
    this.show(session);
  }

  private async tables(): Promise<ChainTables> {
    const { node } = await this.session();
    const { meshHash, verifiedLayer } = node.status();
    const tip = `${meshHash}/${verifiedLayer}`;
    if (this.tabled?.tip !== tip) this.tabled = { tip, tables: new ChainTables(node.report()) };
    return this.tabled.tables;
  }
}
