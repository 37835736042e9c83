/**
 * Lets tabs reach the configured PoETs, which send no CORS headers. A request picks a PoET by its place in the list
 * and one of four routes. No other part of it reaches the URL, no header is passed on, and no redirect is followed.
 */
import { MeshlightError } from '../../../../protocol/errors.ts';
import { stringifyJson } from '../../../../protocol/codec/text.ts';
import { MAX_POET_REPLY_BYTES } from '../../../poet-http/client.ts';
import { fetchBounded } from '../../../poet-http/fetch-bounded.ts';
import { RateLimit } from './rate-limit.ts';
import { HttpRefusal, JSON_HEADERS, type Reply, type Route } from './routes.ts';

const MAX_UNDER_WAY = 32;

export function poetProxyRoutes(urls: readonly string[], signal: AbortSignal): Route[] {
  let underWay = 0;

  async function forward([index, route]: readonly string[], json?: string): Promise<Reply> {
    const url = urls.at(Number(index));
    if (!url) throw new HttpRefusal(404, 'proxy.unknown', 'this peer has no such PoET');
    if (underWay >= MAX_UNDER_WAY)
      throw new HttpRefusal(503, 'proxy.busy', 'too many requests are under way', 1);
    underWay++;
    try {
      const request = { area: 'poet', maxBytes: MAX_POET_REPLY_BYTES, json, signal };
      return { ...(await fetchBounded(`${url}/v1/${route}`, request)), headers: JSON_HEADERS };
    } catch (error) {
      if (!(error instanceof MeshlightError) && !signal.aborted) throw error;
      // The cause would name an address that may be private.
      throw new HttpRefusal(502, 'proxy.upstream', 'the PoET gave no usable answer');
    } finally {
      underWay--;
    }
  }

  const common = { name: 'poet-proxy', limit: new RateLimit(20, 400) };
  return [
    {
      ...common,
      path: /^\/poet-proxy\/(\d{1,2})\/v1\/(info|pow_params|proofs\/\d{1,10})$/,
      answer: ({ captures }) => forward(captures),
    },
    {
      ...common,
      method: 'POST',
      path: /^\/poet-proxy\/(\d{1,2})\/v1\/(submit)$/,
      answer: async ({ captures, json }) => forward(captures, stringifyJson(await json())),
    },
  ];
}
