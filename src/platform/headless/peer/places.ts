/** Turns the addresses that the peer listens on into those that others are given. */
import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { IceServer } from '../../../node/invite/index.ts';

export const LOOPBACK = '127.0.0.1';

export function isLoopback(address: string): boolean {
  return /^((::ffff:)?127\.[\d.]+|::1|localhost)$/.test(address);
}

/** The names under which a listener on `host` is reached, the most useful first. */
export function namesOf(host: string): string[] {
  const own = Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
  const outward = own
    .filter(({ internal, family }) => !internal && family === 'IPv4')
    .map(({ address }) => address);
  return [...(host === '0.0.0.0' || host === '::' ? outward : [host]), LOOPBACK, 'localhost'];
}

export function urlOf(isSecure: boolean, host: string, port: number): string {
  return new URL(`${isSecure ? 'https' : 'http'}://${isIP(host) === 6 ? `[${host}]` : host}:${port}`).origin;
}

export function hostOf(url: string): string {
  return new URL(url).hostname.replace(/^\[|\]$/g, '');
}

export function multiaddrOfHost(host: string): string {
  return `/${isIP(host) ? `ip${isIP(host)}` : 'dns'}/${host}`;
}

/** The WebSocket that shares the web server's port. */
export function socketAddressOf(baseUrl: string): string {
  const { protocol, port, pathname } = new URL(baseUrl);
  const isSecure = protocol === 'https:';
  const path = pathname === '/' ? '' : `/http-path/${encodeURIComponent(`${pathname.slice(1)}/`)}`;
  return `${multiaddrOfHost(hostOf(baseUrl))}/tcp/${port || (isSecure ? 443 : 80)}${isSecure ? '/tls' : ''}/ws${path}`;
}

/** `stun:HOST`, or `turn:USER:PASSWORD@HOST`. */
export function iceServerOf(text: string): IceServer {
  const login = /^(turns?:)([^:]*):(.*)@([^@]*)$/i.exec(text.trim());
  return login ? { urls: [login[1] + login[4]], username: login[2], credential: login[3] } : { urls: [text] };
}
