/**
 * A libp2p WebSocket transport for Node that listens on the caller's own web servers, so that the app and the
 * network share one port and one certificate. The stock transport can only open a port of its own.
 */
import type { IncomingMessage, Server as HttpServer } from 'node:http';
import type { Server as HttpsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { once } from 'node:events';
import { Server as TlsServer } from 'node:tls';
import {
  type ComponentLogger,
  type Listener,
  type ListenerEvents,
  type Transport,
  transportSymbol,
  TypedEventEmitter,
  type Upgrader,
} from '@libp2p/interface';
import {
  AbstractMultiaddrConnection,
  type AbstractMultiaddrConnectionInit,
  getThinWaistAddresses,
  ipPortToMultiaddr,
  type SendResult,
} from '@libp2p/utils';
import type { Multiaddr } from '@multiformats/multiaddr';
import { WebSockets, WebSocketsSecure } from '@multiformats/multiaddr-matcher';
import { multiaddrToUri } from '@multiformats/multiaddr-to-uri';
import { WebSocket, WebSocketServer } from 'ws';
import { invariant } from '../protocol/errors.ts';
import { DIAL_MS } from './dialer.ts';
import { KIB } from './limits.ts';

export type WebServer = HttpServer | HttpsServer;

/** A frame carries a Noise message or two, of at most 64 KiB each. */
const MAX_FRAME_BYTES = 256 * KIB;
const MAX_UNSENT_BYTES = 256 * KIB;
/** A peer that sends without reading makes the muxer's own replies pile up. */
const MAX_BACKLOG_BYTES = 64 * MAX_UNSENT_BYTES;
const SOCKET_OPTIONS = { maxPayload: MAX_FRAME_BYTES, perMessageDeflate: false };

class SocketConnection extends AbstractMultiaddrConnection {
  constructor(
    private readonly socket: WebSocket,
    init: AbstractMultiaddrConnectionInit,
  ) {
    super({ ...init, maxMessageSize: MAX_FRAME_BYTES, maxWriteBufferLength: MAX_BACKLOG_BYTES });
    socket.on('message', (data) => this.onData(data as Buffer));
    socket.on('error', (error) => this.abort(error));
    socket.on('close', () => this.onTransportClosed());
  }

  sendData(data: Parameters<AbstractMultiaddrConnection['sendData']>[0]): SendResult {
    this.socket.send(data.subarray(), () => {
      if (this.writableNeedsDrain && this.socket.bufferedAmount < MAX_UNSENT_BYTES)
        this.safeDispatchEvent('drain');
    });
    return { sentBytes: data.byteLength, canSendMore: this.socket.bufferedAmount < MAX_UNSENT_BYTES };
  }

  async sendClose(): Promise<void> {
    this.socket.close();
  }

  sendReset(): void {
    this.socket.terminate();
  }

  sendPause(): void {
    this.socket.pause();
  }

  sendResume(): void {
    this.socket.resume();
  }
}

function socketAddressOf(server: WebServer): Multiaddr {
  const bound = server.address() as AddressInfo | null;
  invariant(bound?.port, 'a web server listens on a port before the link starts');
  return ipPortToMultiaddr(bound.address, bound.port);
}

function suffixOf(server: WebServer): string {
  return server instanceof TlsServer ? '/tls/ws' : '/ws';
}

export function listenAddressOf(server: WebServer): string {
  return `${socketAddressOf(server)}${suffixOf(server)}`;
}

class UpgradeListener extends TypedEventEmitter<ListenerEvents> implements Listener {
  private readonly sockets = new WebSocketServer({ noServer: true, ...SOCKET_OPTIONS });
  private server: WebServer | undefined;
  private addresses: Multiaddr[] = [];

  constructor(
    private readonly servers: readonly WebServer[],
    private readonly upgrader: Upgrader,
    private readonly logger: ComponentLogger,
  ) {
    super();
  }

  async listen(address: Multiaddr): Promise<void> {
    const server = this.servers.find((candidate) => listenAddressOf(candidate) === address.toString());
    if (!server) throw new Error('WebSockets are served on the port of the web server');
    this.server = server.on('upgrade', this.onUpgrade);
    this.addresses = getThinWaistAddresses(socketAddressOf(server)).map((own) =>
      own.encapsulate(suffixOf(server)),
    );
    this.safeDispatchEvent('listening');
  }

  getAddrs(): Multiaddr[] {
    return this.addresses;
  }

  updateAnnounceAddrs(): void {
    // The addresses need nothing added, as WebRTC-direct's need a certificate hash.
  }

  async close(): Promise<void> {
    this.server?.off('upgrade', this.onUpgrade);
    for (const socket of this.sockets.clients) socket.terminate();
    this.safeDispatchEvent('close');
  }

  private readonly onUpgrade = (request: IncomingMessage, stream: Duplex, head: Buffer): void => {
    const { remoteAddress, remotePort } = request.socket;
    if (!remoteAddress || !remotePort) return void stream.destroy();
    this.sockets.handleUpgrade(request, stream, head, (socket) => {
      const connection = new SocketConnection(socket, {
        remoteAddr: ipPortToMultiaddr(remoteAddress.replace(/^::ffff:|%.*$/g, ''), remotePort).encapsulate(
          '/ws',
        ),
        direction: 'inbound',
        log: this.logger.forComponent('meshlight:websocket'),
      });
      this.upgrader
        .upgradeInbound(connection, { signal: AbortSignal.timeout(DIAL_MS) })
        .catch((error: Error) => connection.abort(error));
    });
  };
}

export function nodeWebSockets(
  servers: readonly WebServer[],
  trustedCertificates?: readonly string[],
): (components: { logger: ComponentLogger }) => Transport {
  const ownAddresses = (addresses: Multiaddr[]): Multiaddr[] =>
    addresses.filter((address) => WebSockets.exactMatch(address) || WebSocketsSecure.exactMatch(address));
  return ({ logger }) => ({
    [transportSymbol]: true,
    [Symbol.toStringTag]: 'meshlight/websockets',
    listenFilter: ownAddresses,
    dialFilter: ownAddresses,
    createListener: ({ upgrader }) => new UpgradeListener(servers, upgrader, logger),
    async dial(remoteAddr, options) {
      const ca = trustedCertificates && [...trustedCertificates];
      const socket = new WebSocket(multiaddrToUri(remoteAddr), { ...SOCKET_OPTIONS, ca });
      const log = logger.forComponent('meshlight:websocket');
      const connection = new SocketConnection(socket, { remoteAddr, direction: 'outbound', log });
      try {
        await once(socket, 'open', { signal: options.signal });
        return await options.upgrader.upgradeOutbound(connection, options);
      } catch (error) {
        connection.abort(error as Error);
        throw error;
      }
    },
  });
}
