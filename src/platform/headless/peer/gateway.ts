/** Opens the peer's link: WebSockets on the web server's port, TCP for Go nodes, and WebRTC-direct where it can. */
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { headlessPreset } from '../../../net/headless.ts';
import { createLink, type NetLink } from '../../../net/index.ts';
import { fromHex } from '../../../protocol/codec/bytes.ts';
import { MeshlightError } from '../../../protocol/errors.ts';
import type { NetworkParams } from '../../../protocol/params.ts';
import type { Log } from '../log.ts';
import { ownWebRtcCertificate } from './certificates.ts';
import type { DataFolder } from './data-folder.ts';
import type { NodeSettings } from './node-settings.ts';
import { multiaddrOfHost } from './places.ts';
import type { WebServer } from './web/server.ts';

export interface GatewayOptions extends Pick<NodeSettings, 'listen' | 'announce' | 'dial'> {
  readonly params: NetworkParams;
  readonly seed: string;
  readonly web: WebServer;
  readonly folder: DataFolder;
  readonly log: Log;
}

export async function openGateway(options: GatewayOptions): Promise<NetLink> {
  const { params, web, folder, log, announce } = options;
  const host = multiaddrOfHost(web.address);
  const listens = (transport: string): boolean =>
    options.listen.some((address) => address.includes(transport));
  const tcp = listens('/tcp/') ? [] : [`${host}/tcp/${await lastingTcpPort(web.address, folder)}`];
  const webRtcCertificate = await ownWebRtcCertificate(folder);

  const open = async (extra: readonly string[]): Promise<NetLink> => {
    const listen = [...options.listen, ...tcp, ...extra];
    const preset = await headlessPreset({ listen, announce, webServers: [web.server], webRtcCertificate });
    return createLink({
      ...preset,
      params,
      seed: fromHex(options.seed),
      bootstrap: options.dial,
      now: Date.now,
      log,
    });
  };
  if (listens('/webrtc-direct')) return open([]);
  try {
    return await open([`${host}/udp/${web.port}/webrtc-direct`]);
  } catch (error) {
    if (!(error instanceof MeshlightError)) throw error;
    const link = await open([]);
    log('warn', 'WebRTC-direct is off, so tabs connect by WebSocket alone', { reason: error.message });
    return link;
  }
}

/** That of the last start if it is still free. Go's own 7513 would clash with a Go node on the same machine. */
async function lastingTcpPort(host: string, folder: DataFolder): Promise<number> {
  const tcpPort = await probePort(host, folder.record.tcpPort ?? 0).catch(() => probePort(host, 0));
  if (tcpPort !== folder.record.tcpPort) await folder.remember({ tcpPort });
  return tcpPort;
}

async function probePort(host: string, wanted: number): Promise<number> {
  const probe = createServer((socket) => socket.destroy()).listen(wanted, host);
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
