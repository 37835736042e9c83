/** A `PoetClient` over the Go PoET's REST API. Each call is one attempt; `isPassingFailure` says when to try again. */
import { createBreather } from '../../node/breather.ts';
import type { FinishedRound, PoetClient, Registration } from '../../node/poet/client.ts';
import { roundEndMs, roundStartMs } from '../../node/poet/rounds.ts';
import type { Clock } from '../../node/ports.ts';
import {
  decodeText,
  isJsonObject,
  type Json,
  MAX_JSON_CHARS,
  parseJson,
  quote,
} from '../../protocol/codec/text.ts';
import { signingPrefix } from '../../protocol/crypto/signing.ts';
import { demand, InvalidError, MeshlightError } from '../../protocol/errors.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { type BoundedReply, fetchBounded } from './fetch-bounded.ts';
import {
  type PoetInfo,
  readInfo,
  readPowParams,
  readProof,
  readReceiptRound,
  RPC_STATUS,
  STALE_POW_MESSAGE,
  writeSubmission,
} from './messages.ts';
import { findPowNonce, type PowParams } from './pow.ts';

export interface HttpPoetOptions {
  /** The routes under `/v1` follow it. */
  readonly url: string;
  readonly params: NetworkParams;
  readonly clock: Clock;
  readonly timeoutMs?: number;
  readonly signal?: AbortSignal;
}

export const MAX_POET_REPLY_BYTES = MAX_JSON_CHARS;
/** Under a minute on average. */
const MAX_POW_DIFFICULTY = 24;

export class HttpPoetClient implements PoetClient {
  constructor(private readonly options: HttpPoetOptions) {}

  async info(): Promise<PoetInfo> {
    return readInfo(await this.call('info'));
  }

  async register(registration: Registration): Promise<void> {
    const { params, url } = this.options;
    const { round } = registration;
    const [{ phaseShiftMs }, pow] = await Promise.all([
      this.info(),
      this.call('pow_params').then(readPowParams),
    ]);
    demand(
      phaseShiftMs === params.poet.phaseShiftMs,
      'poet.phase-shift',
      `the rounds of ${url} start ${phaseShiftMs / 1000} s into an epoch, not ${params.poet.phaseShiftMs / 1000} s`,
    );
    const submission = writeSubmission({
      ...registration,
      prefix: signingPrefix(params.genesisId, 'poet'),
      pow,
      nonce: await this.work(pow, registration),
      // Halfway to the end of the next round, so that the PoET refuses rather than puts us there.
      deadlineMs: (roundEndMs(params, round) + roundEndMs(params, round + 1)) / 2,
    });
    const entered = readReceiptRound(await this.call('submit', JSON.stringify(submission)));
    if (entered > round) throw this.closed(`it took the challenge for round ${entered}, not ${round}`);
    if (entered < round) throw this.unavailable(`it has yet to open round ${round}`);
  }

  async result(round: number): Promise<FinishedRound> {
    return readProof(await this.call(`proofs/${round}`), round);
  }

  private work(pow: PowParams, registration: Registration): Promise<bigint> {
    const { params, clock, signal, url } = this.options;
    demand(
      pow.difficulty <= MAX_POW_DIFFICULTY,
      'poet.difficulty',
      `${url} asks for ${pow.difficulty} bits of work, and the most done here is ${MAX_POW_DIFFICULTY}`,
    );
    const breathe = createBreather(clock, signal);
    return findPowNonce(pow, registration, async () => {
      await breathe();
      if (clock.now() >= roundStartMs(params, registration.round)) throw this.closed('the round has begun');
    });
  }

  private async call(route: string, json?: string): Promise<Json> {
    const { url, signal, timeoutMs } = this.options;
    const request = { area: 'poet', maxBytes: MAX_POET_REPLY_BYTES, json, signal, timeoutMs };
    const reply = await fetchBounded(`${url}/v1/${route}`, request);
    const body = jsonOf(reply);
    if (reply.status !== 200) throw this.explain(route, reply.status, body);
    // A captive portal or a proxy's error page, which may go away.
    if (body === null) throw this.unavailable('its answer is not JSON');
    return body;
  }

  private explain(route: string, status: number, body: Json): MeshlightError {
    const { code, message } = isJsonObject(body) ? body : { code: null, message: null };
    const said = `HTTP ${status}${typeof message === 'string' ? `, ${quote(message)}` : ''}`;
    const { url } = this.options;
    if (status === 404 && route.startsWith('proofs/'))
      return new MeshlightError('poet.round-running', `${url} has no proof of that round yet`);
    if (status >= 500 || status === 408 || status === 429 || message === STALE_POW_MESSAGE)
      return this.unavailable(said);
    if (code === RPC_STATUS.failedPrecondition.code) return this.closed(said);
    if (code === RPC_STATUS.alreadyExists.code)
      return new InvalidError('poet.second-challenge', `${url} holds another challenge of this smesher`);
    return new InvalidError('poet.refused', `${url} refused the request: ${said}`);
  }

  private closed(reason: string): MeshlightError {
    return new MeshlightError(
      'poet.round-closed',
      `too late to register with ${this.options.url}: ${reason}`,
    );
  }

  private unavailable(reason: string): MeshlightError {
    return new MeshlightError('poet.unavailable', `${this.options.url} cannot serve us now: ${reason}`);
  }
}

function jsonOf({ body }: BoundedReply): Json {
  try {
    return parseJson(decodeText(body));
  } catch (error) {
    if (error instanceof InvalidError) return null;
    throw error;
  }
}
