// Our PoET client against the Go PoET.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { createCurve } from '../../src/kernels/curve/index.ts';
import { roundStartMs } from '../../src/node/poet/rounds.ts';
import { systemClock } from '../../src/platform/compute/index.ts';
import { HttpPoetClient } from '../../src/platform/poet-http/index.ts';
import { fromHex } from '../../src/protocol/codec/bytes.ts';
import { decode } from '../../src/protocol/codec/scale.ts';
import { createSigner } from '../../src/protocol/crypto/signing.ts';
import { poetProofMessageCodec, verifyPoetProof } from '../../src/protocol/poet/index.ts';
import { hasGo, startGoNetwork } from '../support/go-network.ts';

describe.skipIf(!hasGo)('the Go PoET', () => {
  let go;
  beforeAll(async () => void (go = await startGoNetwork({ nodes: [], leadSeconds: 2 })));
  afterAll(() => go?.stop());

  it('takes our registrations, refuses as we expect, and proves the round', async () => {
    const { params, poet } = go;
    // A clock that stays at genesis leaves it to the PoET to say what is late.
    const client = new HttpPoetClient({
      url: poet.url,
      params,
      clock: { ...systemClock, now: () => params.genesisTimeMs },
    });
    const entry = (who, challenge = `0${who}`.repeat(32)) => {
      const signer = createSigner(createCurve(), params.genesisId, new Uint8Array(32).fill(who));
      return { round: 0, nodeId: signer.id, challenge, signature: signer.sign('poet', fromHex(challenge)) };
    };
    const entries = [1, 2, 3, 4, 5].map((who) => entry(who));
    await Promise.all(entries.map((each) => client.register(each)));
    await client.register(entries[0]);
    await expect(client.register(entry(1, 'ee'.repeat(32)))).rejects.toMatchObject({
      code: 'poet.second-challenge',
    });
    await expect(client.result(0)).rejects.toMatchObject({ code: 'poet.round-running' });

    await sleep(roundStartMs(params, 0) + 3000 - Date.now());
    await expect(client.register(entry(6))).rejects.toMatchObject({ code: 'poet.round-closed' });
    const { message, members } = await vi.waitFor(() => client.result(0), {
      timeout: 120_000,
      interval: 500,
    });
    expect(members.toSorted()).toEqual(entries.map(({ challenge }) => challenge));
    const proof = decode(poetProofMessageCodec, message);
    expect(verifyPoetProof(proof).leafCount).toBeGreaterThan(150n);
    expect(Buffer.from(proof.serviceId).toString('base64')).toBe(poet.pubkey);
  });
});
