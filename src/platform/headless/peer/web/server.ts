/** The peer's one port: HTTP or HTTPS, its limits, and the routing. WebSocket upgrades go to the link. */
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { type AddressInfo, isIP, type Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { decodeText, type Json, parseJson } from '../../../../protocol/codec/text.ts';
import { InvalidError, MeshlightError } from '../../../../protocol/errors.ts';
import type { Log } from '../../log.ts';
import type { Certificate } from '../certificates.ts';
import { isLoopback, urlOf } from '../places.ts';
import { RateLimit } from './rate-limit.ts';
import { HttpRefusal, jsonReply, type Reply, type Route } from './routes.ts';

export interface WebServerOptions {
  readonly certificate?: Certificate;
  readonly publicUrl?: string;
  readonly log: Log;
}

const MAX_BODY_BYTES = 16 * 1024;
const MAX_SOCKETS = 4096;
const REQUEST_MS = 15_000;
const IDLE_MS = 60_000;
const TIMEOUTS = {
  headersTimeout: REQUEST_MS,
  requestTimeout: REQUEST_MS,
  connectionsCheckingInterval: 5000,
};
const TLS_HANDSHAKE_BYTE = 0x16;
const HOST_HEADER = /^([\w.-]{1,253}|\[[\da-f:.]{2,45}\])(:\d{1,5})?$/i;

const COMMON_HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };
const API_HEADERS = { 'access-control-allow-origin': '*', 'access-control-expose-headers': 'retry-after' };
const PREFLIGHT_HEADERS = {
  'access-control-allow-methods': 'GET, POST',
  'access-control-allow-headers': 'content-type',
  'access-control-max-age': '7200',
};

export class WebServer {
  readonly server: http.Server | https.Server;
  /** By the labels of a metric. */
  readonly requestCounts = new Map<string, number>();
  address = '';
  port = 0;
  private routes: readonly Route[] | null = null;
  private readonly sockets = new Set<Socket>();
  /** A classroom that loads the app at once comes from one address. */
  private readonly limit = new RateLimit(100, 1000);

  constructor(private readonly options: WebServerOptions) {
    const { certificate } = options;
    const handle: http.RequestListener = (request, response) => void this.handle(request, response);
    this.server = certificate
      ? alsoInTheClear(
          https.createServer({ ...TIMEOUTS, ...certificate, handshakeTimeout: REQUEST_MS }, handle),
        )
      : http.createServer(TIMEOUTS, handle);
    this.server.maxConnections = MAX_SOCKETS;
    this.server.timeout = IDLE_MS;
    this.server.on('connection', (socket: Socket) => {
      this.sockets.add(socket.once('close', () => this.sockets.delete(socket)));
    });
  }

  /** On the first of the ports that is free. */
  async listen(host: string, ports: readonly number[]): Promise<void> {
    for (const port of ports) {
      try {
        await once(this.server.listen(port, host), 'listening');
      } catch (error) {
        const { code, message } = error as NodeJS.ErrnoException;
        if (code === 'EADDRINUSE') continue;
        throw new MeshlightError('peer.listen', `cannot listen on ${host}, port ${port}: ${message}`);
      }
      ({ address: this.address, port: this.port } = this.server.address() as AddressInfo);
      this.server.on('error', ({ message }) =>
        this.options.log('error', 'cannot accept', { reason: message }),
      );
      return;
    }
    throw new MeshlightError('peer.port-busy', `port ${ports[0]} of ${host} is in use; choose another port`);
  }

  /** Until this is called, every request is told to come back. The first route whose path fits owns that path. */
  serve(routes: readonly Route[]): void {
    this.routes = routes;
  }

  async close(): Promise<void> {
    const closed = once(this.server.close(), 'close');
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }

  private async handle(request: http.IncomingMessage, response: http.ServerResponse): Promise<void> {
    const [path] = (request.url ?? '').split('?', 1);
    const owner = this.routes?.find((route) => route.path.test(path));
    const client = this.clientOf(request);
    const reply = await this.answer(request, path, owner, client).catch((error: unknown) =>
      this.refuse(error),
    );
    const { status = 200, body = '' } = reply;
    response.writeHead(status, {
      ...COMMON_HEADERS,
      ...(!owner?.isPage && API_HEADERS),
      ...(body.length > 0 && { 'content-length': Buffer.byteLength(body) }),
      ...(status === 413 && { connection: 'close' }),
      ...reply.headers,
    });
    response.end(body);
    const labels = `route="${owner?.name ?? 'none'}",status="${status}"`;
    this.requestCounts.set(labels, (this.requestCounts.get(labels) ?? 0) + 1);
    this.options.log('debug', 'request', { client, method: request.method ?? '', path, status });
  }

  private async answer(
    request: http.IncomingMessage,
    path: string,
    owner: Route | undefined,
    client: string,
  ): Promise<Reply> {
    const tooFast = (): HttpRefusal => new HttpRefusal(429, 'http.rate', 'too many requests; slow down', 1);
    if (!this.limit.take(client)) throw tooFast();
    if (Number(request.headers['content-length']) > MAX_BODY_BYTES) throw tooLarge();
    if (!this.routes) throw new HttpRefusal(503, 'peer.starting', 'the peer is starting', 1);
    if (owner && !owner.isPage && request.method === 'OPTIONS')
      return { status: 204, headers: PREFLIGHT_HEADERS };

    const method = request.method === 'HEAD' ? 'GET' : request.method;
    const siblings = this.routes.filter((route) => route.path === owner?.path);
    const route = siblings.find((sibling) => (sibling.method ?? 'GET') === method);
    if (!route && (!owner || owner.isPage))
      throw new HttpRefusal(404, 'http.not-found', 'there is no such route');
    if (!route) {
      const allow = siblings.map((sibling) => sibling.method ?? 'GET').join(', ');
      const refusal = jsonReply({ code: 'http.method', message: `this route takes ${allow}` }, 405);
      return { ...refusal, headers: { ...refusal.headers, allow } };
    }
    if (route.limit && !route.limit.take(client)) throw tooFast();

    const baseUrl = this.baseUrlOf(request);
    if (route.isPage && this.options.certificate && !(request.socket instanceof TLSSocket))
      return { status: 307, headers: { location: `${baseUrl.replace(/^http:/, 'https:')}/` } };
    const captures = route.path.exec(path)?.slice(1) ?? [];
    return route.answer({
      captures,
      client,
      baseUrl,
      headers: request.headers,
      json: () => readJson(request),
    });
  }

  private refuse(error: unknown): Reply {
    if (!(error instanceof MeshlightError)) {
      this.options.log('error', 'a request failed', { reason: (error as Error).stack ?? String(error) });
      return jsonReply({ code: 'http.internal', message: "the request failed; see the peer's log" }, 500);
    }
    const { status, retrySeconds } =
      error instanceof HttpRefusal
        ? error
        : { status: error instanceof InvalidError ? 400 : 503, retrySeconds: 0 };
    const reply = jsonReply({ code: error.code, message: error.message }, status);
    if (!retrySeconds) return reply;
    return { ...reply, headers: { ...reply.headers, 'retry-after': String(Math.ceil(retrySeconds)) } };
  }

  /** A proxy is believed only on this machine, and only for the address that it added itself. */
  private clientOf({ socket, headers }: http.IncomingMessage): string {
    const direct = socket.remoteAddress ?? '';
    const forwarded = String(headers['x-forwarded-for']).split(',').pop()?.trim() ?? '';
    return this.options.publicUrl && isLoopback(direct) && isIP(forwarded) ? forwarded : direct;
  }

  /** A machine has many names, and a browser accepts a self-made certificate for the one that it used. */
  private baseUrlOf({ socket, headers: { host = '' } }: http.IncomingMessage): string {
    const isSecure = socket instanceof TLSSocket;
    const asked = `${isSecure ? 'https' : 'http'}://${host}`;
    const isSound = HOST_HEADER.test(host) && URL.canParse(asked);
    return (
      this.options.publicUrl ?? (isSound ? new URL(asked).origin : urlOf(isSecure, this.address, this.port))
    );
  }
}

/** Lets an HTTPS server take plain HTTP too, from people who leave out the scheme and from Go nodes. */
function alsoInTheClear(server: https.Server): https.Server {
  const [startTls] = server.listeners('connection');
  return server.removeAllListeners('connection').on('connection', (socket: Socket) => {
    const giveUp = (): void => void socket.destroy();
    socket.on('error', giveUp).setTimeout(REQUEST_MS, giveUp);
    socket.once('data', (start) => {
      socket.setTimeout(0, giveUp).pause().unshift(start);
      if (start[0] === TLS_HANDSHAKE_BYTE) return void startTls.call(server, socket);
      server.emit('secureConnection', socket);
      socket.resume();
    });
  });
}

function tooLarge(): HttpRefusal {
  return new HttpRefusal(413, 'http.size', `a request may carry at most ${MAX_BODY_BYTES} bytes`);
}

async function readJson(request: http.IncomingMessage): Promise<Json> {
  const body = await new Promise<Buffer>((resolve, reject) => {
    const pieces: Buffer[] = [];
    let size = 0;
    request.on('data', (piece: Buffer) => {
      size += piece.length;
      if (size <= MAX_BODY_BYTES) pieces.push(piece);
      else reject(tooLarge());
    });
    request.on('end', () => resolve(Buffer.concat(pieces)));
    request.on('close', () => reject(new HttpRefusal(400, 'http.cut', 'the request ended early')));
  });
  return parseJson(decodeText(body));
}
