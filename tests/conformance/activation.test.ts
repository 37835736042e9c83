// Every PoET proof, ATX and malfeasance proof of the recorded networks.
import { basename } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { createK2powHasher } from '../../src/kernels/randomx/index.ts';
import { detectAtxMalfeasance } from '../../src/protocol/activation/malfeasance/detect.ts';
import { verifyMalfeasance } from '../../src/protocol/activation/malfeasance/verify.ts';
import { malfeasanceProofCodec } from '../../src/protocol/activation/malfeasance/wire.ts';
import { verifyAtxProofs } from '../../src/protocol/activation/proofs.ts';
import { atxCodec } from '../../src/protocol/activation/wire.ts';
import { toHex } from '../../src/protocol/codec/bytes.ts';
import { decode, encode } from '../../src/protocol/codec/scale.ts';
import { poetProofMessageCodec } from '../../src/protocol/poet/index.ts';
import { loadChain } from '../support/chains.ts';
import { listGoData } from '../support/data.ts';
import { AtxLedger, cheapWork } from '../support/identities.ts';

const CODECS = { poet: poetProofMessageCodec, atx: atxCodec, malfeasance: malfeasanceProofCodec };
const folders = listGoData('chains', /^[^.]+$/);
const work = { ...cheapWork, ...createK2powHasher() };

if (folders.length === 0) it.skip('the ATXs of recorded networks');

describe.each(folders.map((folder) => [basename(folder), folder]))('the ATXs of %s', (_, folder) => {
  const { params, objects, expected } = loadChain(folder);
  const ledger = new AtxLedger(params, work);
  const decoded = (type) =>
    objects.filter((each) => each.type === type).map(({ data }) => decode(CODECS[type], data));
  const unverified = [];

  beforeAll(() => {
    for (const message of decoded('poet')) ledger.addPoet(message);
    for (const atx of decoded('atx')) unverified.push(ledger.add(atx));
  });

  it("encode to Go's bytes", () => {
    for (const { type, data } of objects.filter(({ type }) => type in CODECS)) {
      expect(toHex(encode(CODECS[type], decode(CODECS[type], data)))).toBe(toHex(data));
    }
  });

  it("have Go's ids, weights and heights", () => {
    const byId = (atxs) => Object.fromEntries(atxs.map((atx) => [atx.id, atx]));
    const ours = [...ledger.activations.values()].map(({ id, smesher, publishEpoch, weight, height }) => ({
      id,
      smesher,
      publishEpoch,
      weight: String(weight),
      height: String(height),
    }));
    expect(byId(ours)).toEqual(byId(expected.atxs));
  });

  // Verifying the whole archive covers all the others.
  it('pass the costly rules, first and last', async () => {
    for (const { proofs } of [unverified[0], unverified.at(-1)]) {
      await expect(verifyAtxProofs(params, work, proofs)).resolves.toBeUndefined();
    }
  });

  it('convict the identities that Go convicted', async () => {
    const detected = decoded('atx').flatMap((atx) => detectAtxMalfeasance(params, ledger, atx) ?? []);
    const convicted = await Promise.all(
      [...decoded('malfeasance'), ...detected].map((proof) =>
        verifyMalfeasance(params, ledger.verifier, ledger, work, proof),
      ),
    );
    expect(new Set(convicted)).toEqual(new Set(expected.malicious));
  });
});
