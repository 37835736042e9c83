/** One HTTP exchange with a server that is not trusted: no redirects or cookies, a deadline and a size limit. */
import { concatBytes } from '../../protocol/codec/bytes.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';

export interface BoundedRequest {
  /** The first part of the error codes: `<area>.unavailable` and `<area>.reply-size`. */
  readonly area: string;
  readonly maxBytes: number;
  /** Makes the request a POST. */
  readonly json?: string;
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

export interface BoundedReply {
  readonly status: number;
  readonly body: Uint8Array;
}

const DEFAULT_TIMEOUT_MS = 15_000;

export async function fetchBounded(url: string, request: BoundedRequest): Promise<BoundedReply> {
  const { area, json, signal, timeoutMs = DEFAULT_TIMEOUT_MS } = request;
  signal?.throwIfAborted();
  const exchange = new AbortController();
  const abort = (): void => exchange.abort();
  const timer = setTimeout(abort, timeoutMs);
  signal?.addEventListener('abort', abort);
  try {
    const response = await fetch(url, {
      ...(json !== undefined && {
        method: 'POST',
        body: json,
        headers: { 'content-type': 'application/json' },
      }),
      redirect: 'error',
      credentials: 'omit',
      referrerPolicy: 'no-referrer',
      signal: exchange.signal,
    });
    return { status: response.status, body: await readBody(response, url, request) };
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof MeshlightError) throw error;
    const { cause, message } = error as Error;
    const fault = cause instanceof Error && cause.message ? cause.message : message;
    const reason = exchange.signal.aborted ? `no answer within ${timeoutMs / 1000} s` : fault;
    throw new MeshlightError(`${area}.unavailable`, `cannot reach ${url}: ${reason}`);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
    abort();
  }
}

async function readBody(
  response: Response,
  url: string,
  { area, maxBytes }: BoundedRequest,
): Promise<Uint8Array> {
  const reader = response.body?.getReader();
  let body = new Uint8Array(0);
  let size = 0;
  for (let piece = await reader?.read(); piece?.value; piece = await reader?.read()) {
    const end = size + piece.value.length;
    demand(end <= maxBytes, `${area}.reply-size`, `${url} sent more than ${maxBytes} bytes`);
    if (end > body.length) body = concatBytes(body, new Uint8Array(end));
    body.set(piece.value, size);
    size = end;
  }
  return body.subarray(0, size);
}
