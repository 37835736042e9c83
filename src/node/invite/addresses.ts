/** The places that a network file may send a node to. Whoever wrote the file is not trusted with anything else. */
import { isJsonObject, type Json, quote } from '../../protocol/codec/text.ts';
import { demand } from '../../protocol/errors.ts';

export interface IceServer {
  readonly urls: string[];
  readonly username?: string;
  readonly credential?: string;
}

const MAX_ENTRIES = 16;
const MAX_ADDRESS_CHARS = 512;

const IP = String.raw`ip4/[\d.]{7,15}|ip6/[\da-fA-F:.]{2,45}`;
const SOCKET = String.raw`(?:${IP}|dns[46]?/[\w.-]+)/tcp/\d{1,5}/(?:wss?|tls(?:/sni/[\w.-]+)?/ws)(?:/http-path/[\w.%~-]+)?`;
const DIRECT_RTC = String.raw`(?:${IP})/udp/\d{1,5}/webrtc-direct(?:/certhash/[\w-]+)+`;
const BROWSER_PEER = new RegExp(String.raw`^/(?:${SOCKET}|${DIRECT_RTC})/p2p/[\da-zA-Z]{40,70}$`);
const ICE_URL = /^(stun|turn)s?:([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?(\?transport=(udp|tcp))?$/i;

/** A lone value counts as a list of one, and repeats are dropped. */
export function readList<T>(field: Json | undefined, name: string, read: (item: Json) => T): T[] {
  const items: readonly Json[] = Array.isArray(field) ? field : [field ?? []].flat();
  demand(items.length <= MAX_ENTRIES, 'invite.list', `"${name}" has more than ${MAX_ENTRIES} entries`);
  return [...new Set(items.map(read))];
}

function readShortText(value: Json, what: string): string {
  demand(
    typeof value === 'string' && value.length <= MAX_ADDRESS_CHARS,
    'invite.text',
    `${what} must be text of at most ${MAX_ADDRESS_CHARS} characters`,
  );
  return value;
}

export function isBrowserPeer(address: string): boolean {
  return address.length <= MAX_ADDRESS_CHARS && BROWSER_PEER.test(address);
}

export function readPeer(value: Json): string {
  const address = readShortText(value, 'a peer').trim();
  demand(
    isBrowserPeer(address),
    'invite.peer',
    `the peer ${quote(address)} is not a ws, wss or webrtc-direct multiaddr that ends in /p2p/<peer id>`,
  );
  return address;
}

/** Without a closing slash, so that a route can follow. */
export function readHttpUrl(value: Json, what: string): string {
  const text = readShortText(value, what).trim();
  const url = URL.canParse(text) ? new URL(text) : null;
  demand(
    url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname,
    'invite.url',
    `${what} must be an http or https URL with no password, query or fragment, not ${quote(text)}`,
  );
  return url.href.endsWith('/') ? url.href.slice(0, -1) : url.href;
}

export function readIceServer(value: Json): IceServer {
  const { urls, username, credential } = isJsonObject(value)
    ? value
    : { urls: value, username: null, credential: null };
  const server = { urls: readList(urls, 'urls', readIceUrl) };
  demand(server.urls.length > 0, 'invite.ice', 'an ICE server needs "urls"');
  if (server.urls.every((url) => url.startsWith('stun'))) return server;
  // A browser would otherwise refuse to make any connection.
  demand(username && credential, 'invite.turn-login', 'a TURN server needs a "username" and a "credential"');
  return {
    ...server,
    username: readShortText(username, 'a TURN username'),
    credential: readShortText(credential, 'a TURN credential'),
  };
}

function readIceUrl(value: Json): string {
  const url = readShortText(value, 'an ICE server').trim();
  demand(ICE_URL.test(url), 'invite.ice', `${quote(url)} is not a stun: or turn: address`);
  return url.toLowerCase();
}
