/** Puts a headless peer together from its parts, and takes it apart again in the opposite order. */
import { fileURLToPath } from 'node:url';
import type { NetLink } from '../../../net/index.ts';
import type { Host } from '../../../node/host.ts';
import { readIceServer, readList } from '../../../node/invite/addresses.ts';
import type { IceServer, Invite } from '../../../node/invite/index.ts';
import { NetworkNode, type NodeEvent } from '../../../node/network/index.ts';
import { lastGenesisLayer, layerAt, layerStartMs } from '../../../protocol/calendar.ts';
import { formatAddress } from '../../../protocol/codec/address.ts';
import { fromHex, toHex } from '../../../protocol/codec/bytes.ts';
import { createSigner } from '../../../protocol/crypto/signing.ts';
import { MeshlightError } from '../../../protocol/errors.ts';
import { walletAddress } from '../../../protocol/vm/index.ts';
import { firstAddressOf } from '../../../wallet/index.ts';
import { startHost } from '../host.ts';
import { BeaconFeed } from './beacon-feed.ts';
import { DataFolder, FILES, type Keys } from './data-folder.ts';
import { Faucet } from './faucet.ts';
import { type FrontDoor, openFrontDoor } from './front-door.ts';
import { openGateway } from './gateway.ts';
import { type GivenNetwork, readGivenNetwork } from './given-network.ts';
import { logEvent, monitoringRoutes } from './monitoring.ts';
import { NEW_NETWORK_HRP, readGifts } from './new-network.ts';
import { NO_SETTINGS, type NodeSettings } from './node-settings.ts';
import { Offer } from './offer.ts';
import type { PeerOptions, PeerSummary, RunningPeer } from './options.ts';
import { iceServerOf } from './places.ts';
import { type Poets, startPoets } from './poets.ts';
import { defaultDataFolder, foundOrResume, joinGiven, type SettledNetwork } from './settle-network.ts';
import { appRoute } from './web/static-app.ts';

/** The build puts it beside the folder of this module. */
const APP_FOLDER = '../app/';
const DEFAULT_UNITS = 4;

/** All that is in place before the node starts. */
interface Ground extends SettledNetwork {
  readonly given: GivenNetwork | undefined;
  readonly settings: NodeSettings;
  readonly iceServers: readonly IceServer[];
  readonly folder: DataFolder;
  readonly keys: Keys;
  readonly host: Host;
  readonly door: FrontDoor;
  readonly feed: BeaconFeed;
}

export async function startPeer(options: PeerOptions): Promise<RunningPeer> {
  const assembly = new Assembly(options);
  try {
    return { summary: await assembly.start(), failure: assembly.failure, stop: () => assembly.stop() };
  } catch (error) {
    await assembly.stop();
    throw error;
  }
}

/** Options win over the config, but peers add to its own. */
function settingsOf(options: PeerOptions, file: NodeSettings): NodeSettings {
  return {
    ...file,
    listen: options.listen ?? file.listen,
    announce: options.announce ?? file.announce,
    dial: [...new Set([...file.dial, ...(options.peer ?? [])])],
    smesh: options.smesh ?? file.smesh,
    coinbase: options.coinbase ?? file.coinbase,
    units: options.units ?? file.units,
  };
}

class Assembly {
  private fail: (error: Error) => void = () => undefined;
  readonly failure = new Promise<Error>((resolve) => (this.fail = resolve));
  private readonly stopping = new AbortController();
  private readonly closers: (() => unknown)[] = [];
  private faucet: Faucet | null = null;

  constructor(private readonly options: PeerOptions) {}

  async start(): Promise<PeerSummary> {
    const { options } = this;
    const ground = await this.prepare();
    const { invite, settings, folder, keys, host, door } = ground;
    const { params } = invite;
    const { web } = door;
    const isFounder = ground.origin !== 'joined';

    const link = await openGateway({ ...settings, params, seed: keys.peer, web, folder, log: options.log });
    this.closers.push(() => link.stop());
    const own = (options.poet ?? isFounder) ? { seed: keys.poet, leaves: options.poetLeaves } : null;
    const poets = startPoets(host, { params, urls: settings.poets, own, signal: this.stopping.signal });
    const node = await this.openNode(ground, link, poets);
    if (options.faucet ?? isFounder)
      this.faucet = new Faucet(
        node,
        params,
        createSigner(host.curve, params.genesisId, fromHex(keys.faucet)),
      );
    const account = firstAddressOf(keys.recoveryPhrase, params.hrp);
    const smesher = await this.arrangeSmeshing(node, ground, account);
    node.start();

    const { faucet } = this;
    const offer = this.offerOf(ground, link, poets);
    web.serve([
      ...offer.routes(),
      ...monitoringRoutes({ node, link, web, faucet }),
      ...poets.routes,
      ...(faucet?.routes() ?? []),
      appRoute(options.app ?? fileURLToPath(new URL(APP_FOLDER, import.meta.url))),
    ]);
    return { ...(await publish(ground, offer, link)), account, smesher };
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    for (const close of this.closers.splice(0).reverse()) {
      try {
        await close();
      } catch (error) {
        this.options.log('error', 'a part did not stop cleanly', { reason: String(error) });
      }
    }
  }

  /** What can be refused is tried before a network is founded, as its clock starts at once. */
  private async prepare(): Promise<Ground> {
    const { options } = this;
    const { log } = options;
    const given = options.config === undefined ? undefined : await readGivenNetwork(options.config);
    const settings = settingsOf(options, given?.settings ?? NO_SETTINGS);
    for (const reason of [...(given?.invite.warnings ?? []), ...settings.warnings])
      log('warn', 'in the config', { reason });
    if (given && settings.dial.length === 0)
      log('warn', 'no peer is named to dial, so this one waits to be dialled');
    const gifts = readGifts(options.accounts ?? []);
    const iceServers = readList(options.ice, 'ice', (text) =>
      readIceServer({ ...iceServerOf(String(text)) }),
    );
    const feed = new BeaconFeed(settings.bootstrapUrl, log, this.stopping.signal);
    for (const path of options.beacons ?? []) await feed.readFile(path);

    const folder = await DataFolder.open(options.dataFolder ?? defaultDataFolder(given));
    this.closers.push(() => folder.close());
    const keys = await folder.keys();
    const door = await openFrontDoor(options, folder);
    this.closers.push(() => door.web.close());
    const host = { ...startHost(options), ...folder.storage };
    this.closers.push(() => host.close());

    const founders = [
      firstAddressOf(keys.recoveryPhrase, NEW_NETWORK_HRP),
      formatAddress(walletAddress(toHex(host.curve.publicKey(fromHex(keys.faucet)))), NEW_NETWORK_HRP),
    ];
    const settled = await (given
      ? joinGiven(folder, given, feed)
      : foundOrResume(folder, { founders, gifts, name: options.name }));
    for (const [epoch, beacon] of settled.invite.beacons) feed.add(epoch, beacon);
    await folder.remember({ webPort: door.web.port });
    return { ...settled, given, settings, iceServers, folder, keys, host, door, feed };
  }

  private async openNode({ host, invite, feed }: Ground, link: NetLink, poets: Poets): Promise<NetworkNode> {
    const onEvent = (event: NodeEvent): void => this.onEvent(event, invite);
    const node = await NetworkNode.open(host, { network: invite, link, poets: poets.clients, onEvent });
    this.closers.push(() => node.stop());
    const supply = (epoch: number, beacon: string): void => node.supplyBeacon(epoch, beacon);
    for (const [epoch, beacon] of feed.known) if (!invite.beacons.has(epoch)) supply(epoch, beacon);
    feed.follow(invite.params, supply).catch(this.fail);
    return node;
  }

  private async arrangeSmeshing(node: NetworkNode, ground: Ground, account: string): Promise<string | null> {
    const { settings, origin, invite } = ground;
    if (!(settings.smesh ?? origin !== 'joined')) {
      await node.stopSmeshing();
      return null;
    }
    const before = node.status().smesher;
    const { minUnits, maxUnits } = invite.params.post;
    return node.startSmeshing({
      units: settings.units ?? before?.units ?? Math.min(maxUnits, Math.max(minUnits, DEFAULT_UNITS)),
      coinbase: settings.coinbase ?? before?.coinbase ?? account,
    });
  }

  private offerOf({ invite, given, settings, iceServers, feed }: Ground, link: NetLink, poets: Poets): Offer {
    return new Offer({
      invite,
      link,
      iceServers,
      upstream: given?.invite,
      announced: settings.announce,
      beacons: feed.known,
      poetKey: poets.ownKey,
      proxiedPoets: settings.poets.length,
      hasFaucet: this.faucet !== null,
    });
  }

  private onEvent(event: NodeEvent, { params }: Invite): void {
    const { log } = this.options;
    logEvent(log, event, layerAt(params, Date.now()));
    if (event.type === 'failure') this.fail(new MeshlightError('peer.failed', event.message));
    if (event.type === 'phase' || event.type === 'executed')
      this.faucet
        ?.prepare()
        .catch((error: Error) => log('debug', 'the faucet waits', { reason: error.message }));
  }
}

/** Writes the files that an operator hands out, and says where everything is. */
async function publish(
  { invite, origin, folder, door }: Ground,
  offer: Offer,
  link: NetLink,
): Promise<Omit<PeerSummary, 'account' | 'smesher'>> {
  const { params, name, fingerprint } = invite;
  await folder.write(FILES.networkFile, offer.networkFile(door.url));
  await folder.write(FILES.goConfig, offer.goConfig(door.urlForPrograms, folder.at('go-spacemesh')));
  return {
    url: `${door.url}/`,
    joinLink: offer.joinLink(door.url),
    name,
    fingerprint,
    genesisId: params.genesisId,
    origin,
    firstBlockTime: new Date(layerStartMs(params, lastGenesisLayer(params) + 1)).toISOString(),
    peerId: link.id,
    addresses: link.addresses(),
    selfMadeCertificate: door.selfMadeCertificate,
    files: {
      dataFolder: folder.path,
      keys: folder.at(FILES.keys),
      networkFile: folder.at(FILES.networkFile),
      goConfig: folder.at(FILES.goConfig),
    },
  };
}
