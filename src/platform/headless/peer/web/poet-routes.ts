/** The Go PoET's REST API over a `PoetService` (poet: rpc/rpcserver.go), under `/poet`. */
import type { FinishedRound } from '../../../../node/poet/client.ts';
import type { PoetService } from '../../../../node/poet/poet-service.ts';
import { roundEndMs } from '../../../../node/poet/rounds.ts';
import type { Clock } from '../../../../node/ports.ts';
import { equalBytes, fromHex } from '../../../../protocol/codec/bytes.ts';
import type { Json, JsonObject } from '../../../../protocol/codec/text.ts';
import { hash } from '../../../../protocol/crypto/hash.ts';
import { demand, InvalidError, MeshlightError } from '../../../../protocol/errors.ts';
import type { NetworkParams } from '../../../../protocol/params.ts';
import {
  readSubmission,
  RPC_STATUS,
  STALE_POW_MESSAGE,
  writeInfo,
  writePowParams,
  writeProof,
  writeReceipt,
} from '../../../poet-http/messages.ts';
import { isPowValid, type PowParams } from '../../../poet-http/pow.ts';
import { RateLimit } from './rate-limit.ts';
import { type Call, jsonReply, type Reply, type Route } from './routes.ts';

export interface PoetRoutesOptions {
  readonly service: PoetService;
  readonly params: NetworkParams;
  readonly clock: Clock;
  readonly serviceKey: Uint8Array;
}

/** Some tens of milliseconds in a tab. */
const POW_DIFFICULTY = 12;

const STATUS_BY_CODE = new Map<string, keyof typeof RPC_STATUS>([
  ['poet.second-challenge', 'alreadyExists'],
  ['poet.round-closed', 'failedPrecondition'],
  ['poet.round-full', 'resourceExhausted'],
  ['poet.round-running', 'notFound'],
  ['poet.round-forgotten', 'notFound'],
]);

export function poetRoutes(options: PoetRoutesOptions): Route[] {
  const { service, params, serviceKey } = options;
  // Go changes this each round, but a Go node reuses it for minutes, which is many of our rounds.
  const pow = { challenge: hash(fromHex(params.genesisId), serviceKey), difficulty: POW_DIFFICULTY };
  const proofs = new WeakMap<FinishedRound, Reply>();

  async function proof({ captures: [roundId] }: Call): Promise<Reply> {
    const round = await service.result(/^(0|[1-9]\d{0,9})$/.test(roundId) ? Number(roundId) : -Infinity);
    const reply = proofs.get(round) ?? jsonReply(writeProof(round));
    proofs.set(round, reply);
    return reply;
  }

  const name = 'poet';
  return [
    { name, path: /^\/poet\/v1\/info$/, answer: () => jsonReply(writeInfo({ serviceKey, ...params.poet })) },
    { name, path: /^\/poet\/v1\/pow_params$/, answer: () => jsonReply(writePowParams(pow)) },
    { name, path: /^\/poet\/v1\/proofs\/(\w+)$/, answer: (call) => proof(call).catch(asRpcStatus) },
    {
      name,
      method: 'POST',
      path: /^\/poet\/v1\/submit$/,
      limit: new RateLimit(10, 200),
      answer: ({ json }) =>
        json()
          .then(async (body) => jsonReply(await submit(options, pow, body)))
          .catch(asRpcStatus),
    },
  ];
}

async function submit(
  { service, params, clock }: PoetRoutesOptions,
  pow: PowParams,
  body: Json,
): Promise<JsonObject> {
  const submission = readSubmission(body);
  const isOurs =
    submission.pow.difficulty === pow.difficulty && equalBytes(submission.pow.challenge, pow.challenge);
  demand(isOurs, 'poet.pow-params', STALE_POW_MESSAGE);
  demand(isPowValid(pow, submission, submission.nonce), 'poet.pow', 'invalid proof of work');
  const round = service.openRound;
  const endMs = roundEndMs(params, round);
  demand(
    endMs <= submission.deadlineMs,
    'poet.round-closed',
    `the open round, ${round}, ends after the deadline`,
  );
  await service.register({ ...submission, round });
  return writeReceipt(round, endMs - clock.now());
}

function asRpcStatus(error: unknown): Reply {
  if (!(error instanceof MeshlightError)) throw error;
  const status = STATUS_BY_CODE.get(error.code) ?? (error instanceof InvalidError ? 'invalidArgument' : null);
  if (!status) throw error;
  const { code, http } = RPC_STATUS[status];
  return jsonReply({ code, message: error.message, details: [] }, http);
}
