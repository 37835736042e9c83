/**
 * Peer exchange: a tab tells its peers through which relays it can be called, and hears the same of others.
 * An address names only peer ids, and is dialled only through a relay that we are connected to already. So
 * nothing that a peer says can make us contact a host of its choosing.
 */
import type { PeerId } from '../node/peers.ts';
import { decode, encode, list, text } from '../protocol/codec/scale.ts';
import { demand } from '../protocol/errors.ts';
import { type Context, onUpkeep, ownProtocolId, reasonOf } from './context.ts';
import { KIB } from './limits.ts';
import type { RequestProtocol } from './requests/framing.ts';
import type { Responder } from './requests/responder.ts';
import { EXCHANGE_PROTOCOL, type Member, type Roster } from './roster.ts';
import { sample } from './sample.ts';

export interface Contact {
  readonly peer: PeerId;
  readonly relay: PeerId;
}

const MAX_OWN_CONTACTS = 4;
const MAX_SHARED_CONTACTS = 32;
const ASKED_PER_ROUND = 3;
const CONTACT = /\/p2p\/(\w{40,64})\/p2p-circuit\/webrtc\/p2p\/(\w{40,64})$/;

const requestCodec = list(text(200), MAX_OWN_CONTACTS);
const replyCodec = list(text(200), MAX_SHARED_CONTACTS);

function writeContact({ peer, relay }: Contact): string {
  return `/p2p/${relay}/p2p-circuit/webrtc/p2p/${peer}`;
}

function readContact(address: string): Contact {
  const match = CONTACT.exec(address);
  demand(match?.index === 0, 'exchange.address', 'an address must name a relay and a peer, and nothing else');
  return { relay: match[1], peer: match[2] };
}

export class PeerExchange {
  private readonly protocol: RequestProtocol;
  /** What each connected peer said of itself. Hearsay is never passed on. */
  private readonly contacts = new Map<PeerId, Contact[]>();

  constructor(
    private readonly context: Context,
    private readonly roster: Roster,
  ) {
    const id = ownProtocolId(context.params, EXCHANGE_PROTOCOL);
    this.protocol = { id, dataBytes: 8 * KIB, pace: { perSecond: 2, concurrent: 2, queue: 4 } };
    context.libp2p.addEventListener('peer:disconnect', ({ detail }) =>
      this.contacts.delete(detail.toString()),
    );
  }

  serve(responder: Responder): Promise<void> {
    return responder.handle(this.protocol, (request, from) => {
      const own = decode(requestCodec, request).map(readContact);
      demand(
        own.every(({ peer }) => peer === from),
        'exchange.owner',
        'a peer may announce only itself',
      );
      this.contacts.set(from, own);
      const others = [...this.contacts.values()].flat().filter(({ peer }) => peer !== from);
      return encode(replyCodec, sample(others, MAX_SHARED_CONTACTS).map(writeContact));
    });
  }

  /** Asks each new peer, every peer when our own addresses change, and a few peers now and then. */
  seek(onContacts: (contacts: Contact[]) => void): void {
    const { context, roster } = this;
    const ask = (member: Member): void => {
      if (member.kind !== 'meshlight') return;
      this.ask(member).then(onContacts, (error: unknown) =>
        context.log('debug', 'peer exchange failed', { peer: member.id, reason: reasonOf(error) }),
      );
    };
    let announced = '';
    context.libp2p.addEventListener('self:peer:update', () => {
      const current = this.ownAddresses().join();
      if (current !== announced) roster.ranked().forEach(ask);
      announced = current;
    });
    roster.onChange((joined) => joined && ask(joined));
    onUpkeep(context, () => {
      const ours = roster.ranked().filter(({ kind }) => kind === 'meshlight');
      sample(ours, ASKED_PER_ROUND).forEach(ask);
    });
  }

  private ask({ caller }: Member): Promise<Contact[]> {
    return caller.call(
      this.protocol,
      () => encode(requestCodec, this.ownAddresses()),
      (data) => decode(replyCodec, data).map(readContact),
    );
  }

  private ownAddresses(): string[] {
    const addresses = this.context.libp2p
      .getMultiaddrs()
      .flatMap((own) => CONTACT.exec(own.toString())?.[0] ?? []);
    return [...new Set(addresses)].slice(0, MAX_OWN_CONTACTS);
  }
}
