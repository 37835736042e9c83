/** Puts a link together from its parts, and owns their lifetime. */
import { setMaxListeners } from '@libp2p/interface';
import type { ChainServer, Link, PeerId } from '../node/peers.ts';
import { MeshlightError } from '../protocol/errors.ts';
import type { NetworkParams } from '../protocol/params.ts';
import { type ClockOffset, ClockWatch } from './clock-offset.ts';
import { Conduct } from './conduct.ts';
import { type Context, type Counters, type NetLog, reasonOf, zeroCounters } from './context.ts';
import { Dialer, parseAddress } from './dialer.ts';
import { PeerExchange } from './exchange.ts';
import { serveFetch } from './fetch/server.ts';
import { NetGossip } from './gossip/gossip.ts';
import { createHost, type Host, type Preset } from './host.ts';
import { DEFAULT_LIMITS, type Limits } from './limits.ts';
import { Neighbours } from './neighbours.ts';
import { Responder } from './requests/responder.ts';
import { type PeerDescription, Roster } from './roster.ts';

export interface LinkOptions extends Preset {
  readonly params: NetworkParams;
  /** 32 secret bytes that fix the peer id. Without them it is new each time. */
  readonly seed?: Uint8Array;
  /** Multiaddresses to stay connected to. They are dialled in the background. */
  readonly bootstrap?: readonly string[];
  readonly limits?: Partial<Limits>;
  /** Milliseconds since the Unix epoch. */
  readonly now: () => number;
  readonly log?: NetLog;
}

export interface NetLink extends Link {
  readonly id: PeerId;
  /** Where we can be reached, each ending in our id. */
  addresses(): string[];
  /** Connects once, and resolves when the peer is among `peers()`. */
  dial(address: string): Promise<PeerId>;
  /** Also those that are not among `peers()` yet. */
  describePeers(): PeerDescription[];
  /** The peers that a message published on the topic would go to now. */
  listeners(topic: string): PeerId[];
  /** Null until some peer has told the time. */
  clockOffset(): ClockOffset | null;
  counters(): Counters;
  stop(): Promise<void>;
}

interface Parts {
  readonly context: Context;
  readonly conduct: Conduct;
  readonly roster: Roster;
  readonly dialer: Dialer;
}

function seekNeighbours(
  { context, conduct, roster, dialer }: Parts,
  exchange: PeerExchange,
  wanted: number,
): void {
  const self = context.libp2p.peerId.toString();
  const neighbours = new Neighbours({
    redialMs: context.limits.redialMs,
    stopped: context.stopped,
    wantsMore: () => roster.size < wanted,
    isWorthDialling: ({ peer, relay }) =>
      peer !== self && !roster.get(peer) && !conduct.isBanned(peer) && !!roster.get(relay),
    dial: async ({ peer, relay }) => {
      const relayAddress = roster.get(relay)?.caller.options.connection()?.remoteAddr;
      try {
        await dialer.dial(parseAddress(`${relayAddress}/p2p-circuit/webrtc/p2p/${peer}`));
      } catch (error) {
        context.log('debug', 'a call to another tab failed', { peer, reason: reasonOf(error) });
        throw error;
      }
    },
  });
  exchange.seek((contacts) => neighbours.consider(contacts));
  roster.onChange(() => neighbours.consider());
}

async function start(host: Host, listen: readonly string[]): Promise<void> {
  try {
    await host.start();
  } catch (error) {
    const cause = /\bE[A-Z]{4,}\b.*/.exec(reasonOf(error))?.[0] ?? reasonOf(error);
    throw new MeshlightError('net.listen', `cannot listen on ${listen.join(', ')}: ${cause}`);
  }
}

export async function createLink(options: LinkOptions): Promise<NetLink> {
  const { params, now, log = (): void => undefined, listen = [] } = options;
  const bootstrap = (options.bootstrap ?? []).map(parseAddress);
  [...listen, ...(options.announce ?? [])].forEach(parseAddress);
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  const counters = zeroCounters();
  const stopping = new AbortController();
  const conduct: Conduct = new Conduct(
    limits,
    now,
    (peer) => dialer.isBootstrap(peer),
    (peer, reason) => {
      counters.peersDropped++;
      log('warn', 'dropped a peer', { peer, reason });
      roster.expel(peer);
    },
  );
  const host = await createHost(options, conduct);
  setMaxListeners(Infinity, stopping.signal);
  const context: Context = { libp2p: host, params, limits, counters, now, log, stopped: stopping.signal };
  const gossip = new NetGossip(context, host.services.router, conduct);
  const roster = new Roster(context, conduct, (peer) => gossip.reaches(peer));
  const dialer = new Dialer(context, roster);
  const responder = new Responder(context, conduct);
  const exchange = new PeerExchange(context, roster);
  const clock = new ClockWatch(context, roster);
  let chain: ChainServer | undefined;
  await serveFetch(responder, () => chain, limits.replyBytes);
  await exchange.serve(responder);
  await clock.serve(responder);
  if (options.wantedPeers)
    seekNeighbours({ context, conduct, roster, dialer }, exchange, options.wantedPeers);
  await start(host, listen).catch((error: unknown) => {
    stopping.abort();
    throw error;
  });
  for (const address of bootstrap) void dialer.keepConnected(address);

  return {
    id: host.peerId.toString(),
    gossip,
    peers: () => roster.ranked().map(({ peer }) => peer),
    serve: (server) => void (chain = server),
    drop: (peer, reason) => conduct.ban(peer, reason),
    onPeersChanged: (listener) => roster.onChange(() => listener()),
    addresses: () => host.getMultiaddrs().map(String),
    dial: async (address) => dialer.dial(parseAddress(address)),
    describePeers: () => roster.describe(),
    listeners: (topic) => gossip.listeners(topic),
    clockOffset: () => clock.offset(),
    counters: () => ({ ...counters }),
    async stop(): Promise<void> {
      stopping.abort();
      await host.stop();
    },
  };
}
