/** The worker's side of the list of joined networks. It reads invitations, and dials none of their hosts. */
import {
  ChainShelf,
  type Invite,
  joinLink,
  MAX_INVITE_BYTES,
  readInvite,
  writeNetworkFile,
} from '../../../node/index.ts';
import { demand, InvalidError } from '../../../protocol/errors.ts';
import { fetchBounded } from '../../poet-http/fetch-bounded.ts';
import { type BrowserHost, openHost } from '../host.ts';
import { withLock } from '../locks.ts';
import { outlineOf } from './outline.ts';
import { dataLockOf, eraseNetwork, listMemberships, loadInvite, saveMembership } from './storage.ts';
import type { Invitation, JoinedNetwork } from './view.ts';

/** Each runs a node of its own for as long as a tab is open. */
const MAX_NETWORKS = 8;

export interface Sharing {
  readonly file: string;
  /** Null for a network too large for a link. */
  readonly link: string | null;
}

export class DirectoryService {
  private opening: Promise<BrowserHost> | null = null;

  /** Newest first. */
  async list(): Promise<JoinedNetwork[]> {
    return (await listMemberships((await this.host()).store))
      .map(({ file, joinedAtMs }) => ({ ...outlineOf(readInvite(file)), joinedAtMs }))
      .sort((a, b) => b.joinedAtMs - a.joinedAtMs);
  }

  /** Takes a join link, its code or a network file. */
  async inspect(source: string | Blob): Promise<Invitation> {
    const input =
      typeof source === 'string'
        ? source
        : new Uint8Array(await source.slice(0, MAX_INVITE_BYTES + 1).arrayBuffer());
    return this.invitationOf(readInvite(input));
  }

  /** Null if the page's own server offers no network, as a static host does not. */
  async offeredAt(url: string): Promise<Invitation | null> {
    const invite = await fetchBounded(url, { area: 'invite', maxBytes: MAX_INVITE_BYTES })
      .then(({ body }) => readInvite(body))
      .catch(() => null);
    return invite && this.invitationOf(invite);
  }

  /** A network that has been joined keeps its data and takes the file's addresses. */
  async join(file: string): Promise<void> {
    const { fingerprint } = readInvite(file);
    const others = (await this.list()).filter((network) => network.fingerprint !== fingerprint);
    demand(
      others.length < MAX_NETWORKS,
      'network.too-many',
      `this browser is on ${MAX_NETWORKS} networks already; leave one of them first`,
    );
    await saveMembership((await this.host()).store, fingerprint, { file, joinedAtMs: Date.now() });
  }

  async share(fingerprint: string, appUrl: string): Promise<Sharing> {
    const invite = await loadInvite((await this.host()).store, fingerprint);
    const file = `${writeNetworkFile(invite)}\n`;
    try {
      return { file, link: joinLink(appUrl, invite) };
    } catch (error) {
      if (error instanceof InvalidError) return { file, link: null };
      throw error;
    }
  }

  /** `onUnlisted` must have every tab end the network's node, since the data is erased only after that. */
  async leave(fingerprint: string, onUnlisted: () => void): Promise<void> {
    await saveMembership((await this.host()).store, fingerprint, null);
    await withLock(dataLockOf(fingerprint), onUnlisted, () => eraseNetwork(fingerprint));
  }

  private host(): Promise<BrowserHost> {
    return (this.opening ??= openHost());
  }

  private async invitationOf(invite: Invite): Promise<Invitation> {
    const host = await this.host();
    const outline = outlineOf(invite);
    const file = writeNetworkFile(invite, 0);
    const joined = await this.list();
    const lookalikes = [...joined, ...(await new ChainShelf(host).list())]
      .filter((known) => known.genesisId === outline.genesisId && known.fingerprint !== outline.fingerprint)
      .map(({ fingerprint }) => fingerprint);
    const isJoined = joined.some(({ fingerprint }) => fingerprint === outline.fingerprint);
    const isSame = (await listMemberships(host.store)).some((entry) => entry.file === file);
    return {
      ...outline,
      file,
      warnings: invite.warnings,
      standing: isSame ? 'joined' : isJoined ? 'readdressed' : 'new',
      lookalikes: [...new Set(lookalikes)],
    };
  }
}
