/** What a route of the web server is given, and what it answers. */
import type { IncomingHttpHeaders } from 'node:http';
import { type Json, stringifyJson } from '../../../../protocol/codec/text.ts';
import { MeshlightError } from '../../../../protocol/errors.ts';
import type { RateLimit } from './rate-limit.ts';

export interface Call {
  /** The groups of the route's pattern, still percent-encoded. */
  readonly captures: readonly string[];
  readonly headers: IncomingHttpHeaders;
  /** The address that limits are kept by. */
  readonly client: string;
  /** The URL under which this client knows the peer, without a closing slash. */
  readonly baseUrl: string;
  json(): Promise<Json>;
}

export interface Reply {
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
}

export interface Route {
  /** Its label in the metrics. */
  readonly name: string;
  /** GET by default, which covers HEAD. */
  readonly method?: 'POST';
  readonly path: RegExp;
  /** A page needs a secure origin. Every other route is an API, open to any origin, as none takes credentials. */
  readonly isPage?: boolean;
  /** By client, on top of the server's own. */
  readonly limit?: RateLimit;
  /** An `InvalidError` becomes a 400, and an `HttpRefusal` its own status. */
  answer(call: Call): Reply | Promise<Reply>;
}

export class HttpRefusal extends MeshlightError {
  constructor(
    readonly status: number,
    code: string,
    message: string,
    readonly retrySeconds?: number,
  ) {
    super(code, message);
  }
}

export const JSON_HEADERS = { 'content-type': 'application/json' };

export function jsonReply(value: unknown, status = 200): Reply {
  return { status, headers: JSON_HEADERS, body: `${stringifyJson(value)}\n` };
}
