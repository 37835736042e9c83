/** One joined network while it is open in a worker: its node, its link, and the visitor's account and smesher. */
import './rtc/install.ts';
import { browserPreset } from '../../../net/browser.ts';
import { createLink, type NetLink } from '../../../net/index.ts';
import { type Invite, NetworkNode } from '../../../node/index.ts';
import { formatAddress } from '../../../protocol/codec/address.ts';
import { fromHex, toHex } from '../../../protocol/codec/bytes.ts';
import { walletAddress } from '../../../protocol/vm/index.ts';
import { HttpPoetClient } from '../../poet-http/index.ts';
import { type BrowserHost, openHost } from '../host.ts';
import { LabelEngine } from '../label-engine.ts';
import { acquireLock } from '../locks.ts';
import { loadProfile, type Profile, saveProfile } from './profile.ts';
import { confineHost, dataLockOf, loadInvite } from './storage.ts';
import type { NetworkView } from './view.ts';

/** In epoch 0 a node waits for nobody, and would be shown as offline while its first dial is under way. */
const FIRST_DIAL_MS = 10_000;

export class Session {
  readonly publicKey: string;
  private readonly openedAtMs = performance.now();

  private constructor(
    readonly host: BrowserHost,
    readonly invite: Invite,
    readonly link: NetLink,
    readonly node: NetworkNode,
    public profile: Profile,
  ) {
    this.publicKey = toHex(host.curve.publicKey(fromHex(profile.seed)));
  }

  /** The data's lock is held until the worker ends. `onChange` is told whenever `view` may have changed. */
  static async open(fingerprint: string, onChange: (session: Session) => void): Promise<Session> {
    await acquireLock(dataLockOf(fingerprint));
    const shared = await openHost();
    const invite = await loadInvite(shared.store, fingerprint);
    const host = await confineHost(shared, fingerprint);
    const profile = await loadProfile(host);
    const { params } = invite;
    const { clock, compute } = host;
    const link = await createLink({
      ...browserPreset(invite),
      params,
      bootstrap: invite.peers,
      now: clock.now,
    });
    const node = await NetworkNode.open(host, {
      network: invite,
      link,
      poets: invite.poets.map((url) => new HttpPoetClient({ url, params, clock })),
      labels: new LabelEngine({
        compute,
        scryptN: params.post.scryptN,
        preference: () => session.profile.labelPreference,
        onTrial: (labelTrial) => void session.remember({ labelTrial }),
      }),
      onStatus: () => onChange(session),
    }).catch(async (error: unknown) => {
      await link.stop();
      throw error;
    });
    const session: Session = new Session(host, invite, link, node, profile);
    node.start();
    return session;
  }

  /** Where rewards and the faucet's gifts go. */
  get address(): string {
    return this.profile.address ?? formatAddress(walletAddress(this.publicKey), this.invite.params.hrp);
  }

  view(): NetworkView {
    const { node, link, profile } = this;
    const status = node.status();
    const isDialling = status.phase === 'offline' && performance.now() - this.openedAtMs < FIRST_DIAL_MS;
    return {
      isElsewhere: false,
      status: isDialling ? { ...status, phase: 'connecting' } : status,
      account: { ...node.account(this.address), isOwnKey: profile.address === null },
      peers: link.describePeers(),
      gossipAccepted: link.counters().gossipAccepted,
      clockOffset: link.clockOffset(),
      labelPreference: profile.labelPreference,
      labelTrial: profile.labelTrial,
      problem: status.failure === null ? null : { code: 'node.failed', message: status.failure, details: {} },
    };
  }

  remember(change: Partial<Profile>): Promise<void> {
    this.profile = { ...this.profile, ...change };
    return saveProfile(this.host, this.profile);
  }

  async smesh(units: number): Promise<void> {
    await this.node.startSmeshing({ units, coinbase: this.address, seed: fromHex(this.profile.seed) });
  }
}
