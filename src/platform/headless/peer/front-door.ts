/** Opens the one port that people and programs come to, and works out the URL under which they find it. */
import { readHttpUrl } from '../../../node/invite/addresses.ts';
import { demand } from '../../../protocol/errors.ts';
import { fingerprintOfCertificate, ownWebCertificate, readCertificate } from './certificates.ts';
import type { DataFolder } from './data-folder.ts';
import { DEFAULT_PEER_PORT, type PeerOptions } from './options.ts';
import { isLoopback, LOOPBACK, namesOf, urlOf } from './places.ts';
import { WebServer } from './web/server.ts';

export interface FrontDoor {
  readonly web: WebServer;
  /** Without a closing slash. */
  readonly url: string;
  /** For Go nodes, which cannot accept a self-made certificate. */
  readonly urlForPrograms: string;
  readonly selfMadeCertificate: string | null;
}

const PORTS_TRIED = 20;

export async function openFrontDoor(options: PeerOptions, folder: DataFolder): Promise<FrontDoor> {
  const { cert, key, log } = options;
  const host = options.host?.trim().replace(/^\[|\]$/g, '') || LOOPBACK;
  const publicUrl =
    options.publicUrl === undefined ? undefined : readHttpUrl(options.publicUrl, 'the public URL');
  demand(!cert === !key, 'certificate.unreadable', 'a certificate and its key must be given together');
  // Browsers give storage and locks only to secure origins, of which loopback is one.
  const isSecure = options.tls ?? (!!cert || (!isLoopback(host) && !publicUrl));
  const names = namesOf(host);
  const given = isSecure && cert && key ? await readCertificate(cert, key) : undefined;
  const selfMade = isSecure && !given ? await ownWebCertificate(folder, names) : undefined;

  const web = new WebServer({ certificate: given ?? selfMade, publicUrl, log });
  const usual = folder.record.webPort ?? DEFAULT_PEER_PORT;
  const nearUsual = Array.from({ length: PORTS_TRIED }, (_, offset) => usual + offset).filter(
    (port) => port < 2 ** 16,
  );
  await web.listen(host, options.port === undefined ? nearUsual : [options.port]);
  if (options.port === undefined && web.port !== usual)
    log('warn', 'the usual port is busy, so the next free one is used', { busy: usual, port: web.port });

  const url = publicUrl ?? urlOf(isSecure, given?.name ?? names[0], web.port);
  return {
    web,
    url,
    urlForPrograms: selfMade && !publicUrl ? urlOf(false, names[0], web.port) : url,
    selfMadeCertificate: selfMade ? fingerprintOfCertificate(selfMade) : null,
  };
}
