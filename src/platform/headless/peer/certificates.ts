/** The peer's certificates: given ones, and those that it makes and keeps in its data folder. */
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext } from 'node:tls';
import { MeshlightError } from '../../../protocol/errors.ts';
import { type DataFolder, FILES } from './data-folder.ts';
import { readBoundedFile } from './given-network.ts';

/** In PEM. */
export interface Certificate {
  readonly key: string;
  readonly cert: string;
}

const DAY_MS = 86_400_000;
/** Apple's systems refuse a server certificate that lasts over 825 days. */
const WEB_DAYS = 730;
const RENEWAL_DAYS = 30;
/** Its hash is part of an address that people keep. */
const WEBRTC_DAYS = 36_500;
const CERTIFICATE_MARK = '-----BEGIN CERTIFICATE-----';

/** `name` is the first host name that it is for, if it has one without a wildcard. */
export async function readCertificate(
  certPath: string,
  keyPath: string,
): Promise<Certificate & { readonly name?: string }> {
  const [cert, key] = (await Promise.all([certPath, keyPath].map(readBoundedFile))).map(String);
  try {
    const parsed = new X509Certificate(cert);
    if (!parsed.checkPrivateKey(createPrivateKey(key)))
      throw new Error('the key belongs to another certificate');
    return { cert, key, name: /(?:^|, )DNS:([\w.-]+)(?:,|$)/.exec(parsed.subjectAltName ?? '')?.[1] };
  } catch (error) {
    const message = `${certPath} and ${keyPath} are not a certificate and its key in PEM: ${(error as Error).message}`;
    throw new MeshlightError('certificate.unreadable', message);
  }
}

/** Made anew only when it is about to expire or lacks the first name, since each visitor has to accept it again. */
export function ownWebCertificate(folder: DataFolder, names: readonly string[]): Promise<Certificate> {
  const [name] = names;
  const isFit = (stored: X509Certificate): boolean =>
    Date.parse(stored.validTo) > Date.now() + RENEWAL_DAYS * DAY_MS &&
    (isIP(name) ? stored.checkIP(name) : stored.checkHost(name)) !== undefined;
  return keptOrMade(folder, FILES.webCertificate, isFit, () => makeCertificate(names, WEB_DAYS));
}

export function ownWebRtcCertificate(folder: DataFolder): Promise<Certificate> {
  return keptOrMade(
    folder,
    FILES.webRtcCertificate,
    () => true,
    () => makeCertificate(['localhost'], WEBRTC_DAYS),
  );
}

export function fingerprintOfCertificate({ cert }: Certificate): string {
  return new X509Certificate(cert).fingerprint256;
}

async function keptOrMade(
  folder: DataFolder,
  file: string,
  isFit: (stored: X509Certificate) => boolean,
  make: () => Promise<Certificate>,
): Promise<Certificate> {
  const text = (await folder.readText(file)) ?? '';
  const at = text.indexOf(CERTIFICATE_MARK);
  const stored = { key: text.slice(0, at), cert: text.slice(at) };
  try {
    createSecureContext(stored);
    if (isFit(new X509Certificate(stored.cert))) return stored;
  } catch {
    // An absent or damaged one is replaced.
  }
  const made = await make();
  await folder.write(file, `${made.key}\n${made.cert}\n`);
  return made;
}

async function makeCertificate(names: readonly string[], days: number): Promise<Certificate> {
  const { generate } = await import('selfsigned');
  const altNames = [...new Set(names)].map((name) =>
    isIP(name) ? ({ type: 7, ip: name } as const) : ({ type: 2, value: name } as const),
  );
  const made = await generate([{ name: 'commonName', value: 'Meshlight peer' }], {
    keyType: 'ec',
    curve: 'P-256',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - DAY_MS),
    notAfterDate: new Date(Date.now() + days * DAY_MS),
    extensions: [
      { name: 'basicConstraints', cA: false },
      { name: 'extKeyUsage', serverAuth: true },
      { name: 'subjectAltName', altNames },
    ],
  });
  return { key: made.private, cert: made.cert };
}
