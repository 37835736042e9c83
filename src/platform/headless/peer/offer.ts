/** What the peer hands out so that others can join: the network file, the join link, and Go's config and beacons. */
import type { NetLink } from '../../../net/index.ts';
import { isBrowserPeer } from '../../../node/invite/addresses.ts';
import { bootstrapFileOf } from '../../../node/invite/beacons.ts';
import {
  createInvite,
  type IceServer,
  type Invite,
  joinLink,
  writeNetworkFile,
} from '../../../node/invite/index.ts';
import { stringifyJson } from '../../../protocol/codec/text.ts';
import { InvalidError } from '../../../protocol/errors.ts';
import type { Beacon } from '../../../protocol/ids.ts';
import { goConfigOf } from './go-config.ts';
import { hostOf, multiaddrOfHost, socketAddressOf } from './places.ts';
import { HttpRefusal, JSON_HEADERS, jsonReply, type Route } from './web/routes.ts';

export interface OfferParts {
  readonly invite: Invite;
  /** The file that this peer joined by, whose other peers and services are passed on. */
  readonly upstream: Invite | undefined;
  readonly link: NetLink;
  readonly announced: readonly string[];
  readonly iceServers: readonly IceServer[];
  readonly beacons: ReadonlyMap<number, Beacon>;
  /** Null unless the peer is a PoET. */
  readonly poetKey: Uint8Array | null;
  readonly proxiedPoets: number;
  readonly hasFaucet: boolean;
}

/** Half of what a network file may list. */
const MAX_PASSED_ON = 8;

/** Each method takes the base URL under which the recipient knows the peer. */
export class Offer {
  constructor(private readonly parts: OfferParts) {}

  routes(): Route[] {
    return [
      {
        name: 'network',
        path: /^\/network\.json$/,
        answer: ({ baseUrl }) => ({ headers: JSON_HEADERS, body: this.networkFile(baseUrl) }),
      },
      {
        name: 'bootstrap',
        path: /^\/bootstrap\/epoch-(\d{1,10})-update-(?:bs|bc)$/,
        answer: ({ captures: [number] }) => {
          const epoch = Number(number);
          const beacon = this.parts.beacons.get(epoch);
          if (!beacon)
            throw new HttpRefusal(404, 'beacons.none', `no beacon was supplied for epoch ${epoch}`);
          return jsonReply(bootstrapFileOf({ epoch, beacon }));
        },
      },
    ];
  }

  networkFile(baseUrl: string): string {
    return `${writeNetworkFile(this.inviteAt(baseUrl))}\n`;
  }

  joinLink(baseUrl: string): string | null {
    const invite = createInvite(this.inviteAt(baseUrl));
    try {
      return joinLink(`${baseUrl}/`, invite);
    } catch (error) {
      if (error instanceof InvalidError) return null;
      throw error;
    }
  }

  goConfig(baseUrl: string, dataFolder: string): string {
    const { invite, poetKey } = this.parts;
    const isTcp = (address: string): boolean => /\/tcp\/\d+\/p2p\//.test(address);
    const near = this.addressesNear(baseUrl).filter(isTcp);
    const config = goConfigOf({
      config: invite.config,
      layerMs: invite.params.layerMs,
      dataFolder,
      bootnodes: near.length > 0 ? near : this.parts.link.addresses().filter(isTcp),
      poet: poetKey && { url: `${baseUrl}/poet`, serviceKey: poetKey },
      bootstrapUrl: `${baseUrl}/bootstrap`,
    });
    return `${stringifyJson(config, 2)}\n`;
  }

  private inviteAt(baseUrl: string): Invite {
    const { invite, upstream, link, iceServers, poetKey, proxiedPoets, hasFaucet } = this.parts;
    const direct = this.addressesNear(baseUrl).filter((address) => address.includes('/webrtc-direct/'));
    const own = [`${socketAddressOf(baseUrl)}/p2p/${link.id}`, ...direct].filter(isBrowserPeer);
    const proxied = Array.from({ length: proxiedPoets }, (_, index) => `${baseUrl}/poet-proxy/${index}`);
    return {
      ...invite,
      peers: [own, upstream?.peers ?? []].flatMap((peers) => peers.slice(0, MAX_PASSED_ON)),
      poets: [...(poetKey ? [`${baseUrl}/poet`] : []), ...proxied.slice(0, MAX_PASSED_ON)],
      iceServers: iceServers.length > 0 ? iceServers : (upstream?.iceServers ?? []),
      faucet: hasFaucet ? `${baseUrl}/faucet` : (upstream?.faucet ?? null),
    };
  }

  /** Those on the same host as the URL, and those that the operator announced. The others may be private. */
  private addressesNear(baseUrl: string): string[] {
    const { link, announced } = this.parts;
    const starts = [multiaddrOfHost(hostOf(baseUrl)), ...announced];
    return link.addresses().filter((address) => starts.some((start) => address.startsWith(`${start}/`)));
  }
}
