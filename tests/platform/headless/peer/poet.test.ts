// The PoET's REST API from both ends: our client against our server, and against servers that misbehave.
import { describe, expect, it, onTestFinished } from 'vitest';
import { VirtualClock } from '../../../../src/node/memory/virtual-clock.ts';
import { isPassingFailure } from '../../../../src/node/poet/client.ts';
import { PoetService } from '../../../../src/node/poet/poet-service.ts';
import { roundEndMs, roundStartMs } from '../../../../src/node/poet/rounds.ts';
import { poetRoutes } from '../../../../src/platform/headless/peer/web/poet-routes.ts';
import { HttpPoetClient } from '../../../../src/platform/poet-http/index.ts';
import {
  readPowParams,
  writeInfo,
  writePowParams,
  writeSubmission,
} from '../../../../src/platform/poet-http/messages.ts';
import { findPowNonce } from '../../../../src/platform/poet-http/pow.ts';
import { fromHex } from '../../../../src/protocol/codec/bytes.ts';
import { decode } from '../../../../src/protocol/codec/scale.ts';
import { readConfig } from '../../../../src/protocol/config/index.ts';
import { createSigner, createVerifier } from '../../../../src/protocol/crypto/signing.ts';
import { poetProofMessageCodec, verifyPoetProof } from '../../../../src/protocol/poet/index.ts';
import { localHost } from '../../../support/hosts.ts';
import { mockServer, post, serve } from './support.ts';

const { params } = readConfig({ preset: 'fastnet', genesis: { 'genesis-time': '2026-01-01T00:00:00Z' } });
const { curve, compute, poetHasher } = localHost();
const serviceKey = new Uint8Array(32).fill(7);

function registration(who, round = 0, challenge = `0${who}`.repeat(32)) {
  const signer = createSigner(curve, params.genesisId, new Uint8Array(32).fill(who));
  return { round, nodeId: signer.id, challenge, signature: signer.sign('poet', fromHex(challenge)) };
}

async function startPoet({ atMs = params.genesisTimeMs, store = localHost().store } = {}) {
  const clock = new VirtualClock(atMs);
  const verifier = createVerifier(curve, params.genesisId);
  const options = { params, clock, serviceKey, verifier, store, storePrefix: 'poet/', worker: compute };
  const service = new PoetService({ ...options, leavesPerRound: 200, maxMembers: 3 });
  service.start();
  onTestFinished(() => service.stop());
  const url = `${await serve(poetRoutes({ ...options, service }))}/poet`;
  // The client's clock stays at genesis, so that it is the server that judges the time.
  const client = new HttpPoetClient({ url, params, clock: new VirtualClock(params.genesisTimeMs) });
  return { url, clock, store, service, client };
}

const failureOf = (call) =>
  call.then(
    () => 'none',
    (error) => [error.code, isPassingFailure(error)],
  );

describe("the peer's PoET", () => {
  it('proves a round for its members in the order of their keys, also after a restart in mid-round', async () => {
    const first = await startPoet();
    const entries = [1, 2, 3].map((who) => registration(who));
    await Promise.all([...entries, entries[0]].map((entry) => first.client.register(entry)));
    first.service.stop();

    const { client, clock } = await startPoet({ atMs: roundStartMs(params, 0) + 1, store: first.store });
    expect(await failureOf(client.result(0))).toEqual(['poet.round-running', true]);
    await clock.runUntil(roundEndMs(params, 0));
    const { message, members } = await client.result(0);
    expect(members).toEqual(
      entries.sort((a, b) => (a.nodeId < b.nodeId ? -1 : 1)).map(({ challenge }) => challenge),
    );
    const proof = decode(poetProofMessageCodec, message);
    expect(proof).toMatchObject({ serviceId: serviceKey, roundId: '0' });
    expect(verifyPoetProof(proof, poetHasher).leafCount).toBe(200n);
  });

  it('refuses a second challenge, a bad signature, a full round and a late call', async () => {
    const { client, clock, service } = await startPoet();
    const rivals = [registration(1), registration(1, 0, 'ee'.repeat(32))];
    expect(await Promise.all(rivals.map((entry) => failureOf(service.register(entry))))).toEqual([
      'none',
      ['poet.second-challenge', false],
    ]);
    expect(await failureOf(client.register(rivals[1]))).toEqual(['poet.second-challenge', false]);
    const forged = { ...registration(2), signature: rivals[0].signature };
    await expect(client.register(forged)).rejects.toThrow('not signed');
    for (const who of [2, 3]) await client.register(registration(who));
    await expect(client.register(registration(4))).rejects.toThrow(/HTTP 429.*3 members/);
    await clock.runUntil(roundStartMs(params, 0));
    expect(await failureOf(client.register(registration(4)))).toEqual(['poet.round-closed', false]);
    // The deadline kept it out of round 1, or this would be a second challenge.
    await client.register(registration(4, 1, 'dd'.repeat(32)));
    expect(await failureOf(client.register(registration(5, 2)))).toEqual(['poet.unavailable', true]);
  });

  it("checks the proof of work, and answers in Go's shapes", async () => {
    const { url } = await startPoet();
    const pow = readPowParams(await (await fetch(`${url}/v1/pow_params`)).json());
    const entry = { ...registration(1), prefix: new Uint8Array(), pow, deadlineMs: roundEndMs(params, 0) };
    const nonce = await findPowNonce(pow, entry, async () => undefined);
    const submit = async (changes) => {
      const reply = await post(`${url}/v1/submit`, { ...writeSubmission({ ...entry, nonce }), ...changes });
      return [reply.status, await reply.json()];
    };
    const invalid = (message) => [400, { code: 3, message, details: [] }];
    expect(await submit({ nonce: String(nonce - 1n) })).toEqual(invalid('invalid proof of work'));
    expect(await submit(writePowParams({ ...pow, difficulty: 0 }))).toEqual(
      invalid('invalid proof of work parameters'),
    );
    expect(await submit({ pubkey: 'AAAA' })).toEqual(invalid('"pubkey" must be 32 bytes in base64'));
    const snakeCase = {
      powParams: undefined,
      pow_params: writePowParams(pow).powParams,
      deadline: undefined,
    };
    expect(await submit(snakeCase)).toEqual([200, { roundId: '0', roundEnd: '60s' }]);
  });

  it('forgets old rounds, and does no work for them', async () => {
    const first = await startPoet();
    await first.client.register(registration(1));
    const { url, clock, store } = await startPoet({ atMs: roundStartMs(params, 20), store: first.store });
    await clock.runUntil(roundStartMs(params, 21));
    expect(await store.scan('poet/')).toEqual([]);
    for (const round of ['0', '020', 'x'])
      expect((await fetch(`${url}/v1/proofs/${round}`)).status).toBe(404);
  });
});

describe('the PoET client', () => {
  const info = { serviceKey, ...params.poet };
  const json =
    (value, status = 200) =>
    (response) =>
      response.writeHead(status).end(JSON.stringify(value));

  it.each([
    [
      'another phase shift',
      { info: json(writeInfo({ ...info, phaseShiftMs: 1 })) },
      'poet.phase-shift',
      false,
    ],
    ['too much work', { pow_params: json({ powParams: { difficulty: 25 } }) }, 'poet.difficulty', false],
    ['a later round', { submit: json({ roundId: '1' }) }, 'poet.round-closed', false],
    ['no round', { submit: json({}) }, 'poet.malformed', false],
    ['a demand for a certificate', { submit: json({ code: 16 }, 401) }, 'poet.refused', false],
    ['an endless answer', { submit: (response) => response.end(' '.repeat(5e6)) }, 'poet.reply-size', false],
    [
      'new work parameters',
      { submit: json({ message: 'invalid proof of work parameters' }, 400) },
      'poet.unavailable',
      true,
    ],
    ['a server error', { submit: json({}, 502) }, 'poet.unavailable', true],
    ['a page instead of JSON', { submit: (response) => response.end('<html>') }, 'poet.unavailable', true],
    ['a broken connection', { submit: (response) => response.destroy() }, 'poet.unavailable', true],
  ])('tells whether to try again after %s', async (_, changes, code, isPassing) => {
    const answers = {
      info: json(writeInfo(info)),
      pow_params: json({}),
      submit: json({ roundId: '0' }),
      ...changes,
    };
    const { url } = await mockServer((request, response) =>
      answers[request.url.slice('/v1/'.length)](response),
    );
    const client = new HttpPoetClient({ url, params, clock: new VirtualClock(params.genesisTimeMs) });
    expect(await failureOf(client.register(registration(1)))).toEqual([code, isPassing]);
  });

  it('gives up on a server that stalls, and at once when it is stopped', async () => {
    const { url } = await mockServer((_, response) => response.write('{'));
    const options = { url, params, clock: new VirtualClock(0) };
    await expect(new HttpPoetClient({ ...options, timeoutMs: 50 }).result(0)).rejects.toThrow(
      'no answer within',
    );
    const stopping = new AbortController();
    const call = new HttpPoetClient({ ...options, signal: stopping.signal }).result(0);
    stopping.abort();
    await expect(call).rejects.toMatchObject({ name: 'AbortError' });
  });
});
