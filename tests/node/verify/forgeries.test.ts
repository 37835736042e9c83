// Alterations of a chain that Go nodes made. Forgeries that need a smesher's key are tested beside each rule.
import { describe, expect, it } from 'vitest';
import { verifyArchive } from '../../../src/node/index.ts';
import { atxCodec } from '../../../src/protocol/activation/wire.ts';
import { concatBytes } from '../../../src/protocol/codec/bytes.ts';
import { decode, encode } from '../../../src/protocol/codec/scale.ts';
import { readConfig } from '../../../src/protocol/config/index.ts';
import {
  activeSetCodec,
  ballotCodec,
  blockCodec,
  certificateCodec,
} from '../../../src/protocol/consensus/wire.ts';
import { signCertifyMessage } from '../../../src/protocol/consensus/certificates/certificate.ts';
import { createSigner } from '../../../src/protocol/crypto/signing.ts';
import { poetProofMessageCodec } from '../../../src/protocol/poet/index.ts';
import { loadChain } from '../../support/chains.ts';
import { archiveOf, goFields, localHost } from '../../support/hosts.ts';

const chain = loadChain();
const CODECS = {
  poet: poetProofMessageCodec,
  atx: atxCodec,
  activeset: activeSetCodec,
  ballot: ballotCodec,
  block: blockCodec,
  certificate: certificateCodec,
};
const nth = (type, index) => chain.objects.filter((object) => object.type === type).at(index);
const flipped = (bytes, at = 0) => bytes.map((byte, i) => (i === at ? byte ^ 1 : byte));
const verify = (objects, header = chain.header) => verifyArchive(localHost(), archiveOf({ header }, objects));
const replacing = (old, data) => chain.objects.map((each) => (each === old ? { ...old, data } : each));
const without = (unwanted) => chain.objects.filter((each) => !unwanted(each));
const decoded = ({ type, data }) => decode(CODECS[type], data);
const altered = (object, alter) => {
  const value = decoded(object);
  return encode(CODECS[object.type], { ...value, ...alter(value) });
};
const refusalOf = (verifying) =>
  verifying.then(
    () => expect.unreachable('it was accepted'),
    (error) => error,
  );
const withConfig = (change) => {
  const config = { ...chain.header.config, ...change(chain.header.config) };
  return { ...chain.header, config, params: readConfig(config).params };
};

describe('an altered object is refused on its own line', () => {
  const firstMessage = (change) => (certificate) => ({
    messages: certificate.messages.map((message, i) =>
      i === 0 ? { ...message, ...change(message) } : message,
    ),
  });
  it.each([
    ['poet', /^poet\./, ({ proof }) => ({ proof: { ...proof, leafCount: proof.leafCount * 2n } })],
    ['poet', /^poet\./, () => ({ statement: '11'.repeat(32) })],
    ['atx', /^atx.signature$/, ({ numUnits }) => ({ numUnits: numUnits + 1 })],
    ['activeset', /^activeset.order$/, ({ atxIds }) => ({ atxIds: atxIds.toReversed() })],
    ['activeset', /^activeset.epoch$/, ({ epoch }) => ({ epoch: epoch + 1 })],
    ['ballot', /^ballot.signature$/, ({ signature }) => ({ signature: flipped(signature) })],
    ['ballot', /^ballot.no-eligibility$/, () => ({ eligibilities: [] })],
    [
      'ballot',
      /^ballot.slot-proof$/,
      ({ eligibilities: [first] }) => ({ eligibilities: [{ ...first, proof: flipped(first.proof, 50) }] }),
    ],
    ['ballot', /^ballot.opinion/, ({ votes }) => ({ votes: { ...votes, support: [] } })],
    ['block', /^block.duplicate-tx$/, ({ txIds }) => ({ txIds: [...txIds, txIds[0]] })],
    ['block', /^block.reward-epoch$/, ({ layer }) => ({ layer: layer + 4 })],
    ['certificate', /^certificate.signature$/, firstMessage(({ seats }) => ({ seats: seats + 1 }))],
    ['certificate', /^certificate.threshold$/, ({ messages }) => ({ messages: messages.slice(0, 1) })],
    [
      'certificate',
      /^certificate.duplicate-signer$/,
      ({ messages }) => ({ messages: [...messages, messages[0]] }),
    ],
  ])('%s: %s', async (type, rule, alter) => {
    const object = nth(type, { ballot: 20, block: 0 }[type] ?? 1);
    const error = await refusalOf(verify(replacing(object, altered(object, alter))));
    expect(error.code).toMatch(rule);
    expect(error.message).toMatch(`line ${object.line}: ${type}: `);
    expect(error.details).toMatchObject({ line: object.line, object: type });
  });

  it.each(Object.keys(CODECS))('a %s that is cut short or has a byte too many', async (type) => {
    const object = nth(type, 0);
    for (const data of [object.data.slice(0, -1), concatBytes(object.data, Uint8Array.of(0))]) {
      const error = await refusalOf(verify(replacing(object, data)));
      expect(error).toMatchObject({ code: 'encoding', details: { line: object.line } });
    }
  });

  it.each([
    ['tx.size', () => new Uint8Array(1025)],
    ['tx.version', () => Uint8Array.of(4, 0, 0)],
    ['tx.signature', ({ data }) => flipped(data, data.length - 1)],
  ])('a transaction that no block lists: %s', async (code, forge) => {
    const error = await refusalOf(verify([...chain.objects, { type: 'tx', data: forge(nth('tx', 0)) }]));
    expect(error).toMatchObject({ code, details: { line: chain.objects.length + 2 } });
  });

  it('a repeated ballot with other votes', async () => {
    const data = altered(nth('ballot', 20), ({ votes }) => ({ votes: { ...votes, support: [] } }));
    const error = await refusalOf(verify([...chain.objects, { type: 'ballot', data }]));
    expect(error.details).toMatchObject({ line: chain.objects.length + 2, object: 'ballot' });
  });
});

describe('an object that goes by its hash is missed by what names it', () => {
  it.each([
    ['tx', 'block', ({ data }) => flipped(data, data.length - 1)],
    ['block', 'certificate', (object) => altered(object, ({ txIds }) => ({ txIds: txIds.slice(1) }))],
    ['activeset', 'ballot', (object) => altered(object, ({ atxIds }) => ({ atxIds: atxIds.slice(1) }))],
  ])('%s', async (type, dependent, alter) => {
    const object = nth(type, 0);
    const error = await refusalOf(verify(replacing(object, alter(object))));
    expect(error).toMatchObject({ code: `missing.${type}`, details: { object: dependent } });
    expect(error.message).toMatch(new RegExp(`line ${object.line}\\b.* may be an altered copy`));
  });
});

describe('a missing object', () => {
  it.each(['poet', 'atx', 'activeset', 'ballot', 'tx', 'block'])('%s', async (type) => {
    const error = await refusalOf(verify(without((each) => each === nth(type, 0))));
    expect(error.code).toBe(`missing.${type}`);
    expect(error.details.line).toBeGreaterThanOrEqual(nth(type, 0).line);
  });

  it('a block that ballots alone decide', async () => {
    const error = await refusalOf(
      verify(without((each) => each.type === 'certificate' || each === nth('block', 3))),
    );
    expect(error).toMatchObject({ code: 'missing.block', details: { object: 'ballot' } });
    expect(error.message).toContain(chain.expected.layers[4].block);
  });

  it('is no fault when it is a certificate', async () => {
    const report = await verify(without((each) => each === nth('certificate', 5)));
    expect(goFields(report)).toEqual(chain.expected);
  });

  it('costs no layer when it is one of the newest certificates', async () => {
    const patient = withConfig(() => ({ tortoise: { 'tortoise-hdist': 10, 'tortoise-zdist': 8 } }));
    for (const index of [-2, -3, -6]) {
      const report = await verify(
        without((each) => each === nth('certificate', index)),
        patient,
      );
      expect(goFields(report)).toEqual(chain.expected);
    }
  });

  it('leaves the last layer out when it is the last certificate', async () => {
    const report = await verify(without((each) => each === nth('certificate', -1)));
    expect(report.layers).toEqual(chain.expected.layers.slice(0, -1));
    expect(report.warnings).toEqual([expect.stringContaining('layer 31 is left out')]);
  });
});

describe('what anyone can add', () => {
  const stranger = createSigner(localHost().curve, chain.params.genesisId, new Uint8Array(32).fill(7));
  const certifying = (layer) => {
    const blockId = '00'.repeat(20);
    const messages = [
      signCertifyMessage(stranger, layer, blockId, { seats: 60_000, proof: new Uint8Array(80) }),
    ];
    return { type: 'certificate', data: encode(certificateCodec, { blockId, messages }) };
  };

  it('certificates for far layers change nothing, and cannot crowd out the warning that matters', async () => {
    const far = Array.from({ length: 150 }, (_, i) => certifying(1000 + 20_000_000 * i));
    const report = await verify([...chain.objects, ...far]);
    expect(goFields(report)).toEqual(chain.expected);
    expect(report.trust.confirmedLayer).toBe(30);
    expect(report.warnings[0]).toMatch(/^layers 32 to \d+ are left out/);
    expect(report.warnings.at(-1)).toBe('50 more warnings are not listed');
  });

  it('an invented block is named as having no effect', async () => {
    const data = altered(nth('block', 0), () => ({ txIds: [] }));
    const report = await verify([...chain.objects, { type: 'block', data }]);
    expect(goFields(report)).toEqual(chain.expected);
    expect(report.warnings).toEqual([
      expect.stringMatching(`line ${chain.objects.length + 2}: the block was not chosen`),
    ]);
  });
});

describe('line 1', () => {
  it('sets the rules of PoST, and the earliest ATX to break them is named', async () => {
    const header = withConfig(({ post }) => ({ post: { ...post, 'post-k1': 1 } }));
    const error = await refusalOf(verify(chain.objects, header));
    expect(error).toMatchObject({ code: 'atx.initial-post', details: { line: nth('atx', 0).line } });
  });

  it('cannot swap the beacon that certifiers used', async () => {
    const header = { ...chain.header, beacons: new Map([[2, '01020304']]) };
    expect(await refusalOf(verify(chain.objects, header))).toMatchObject({
      code: 'certificate.proof',
      details: { line: nth('certificate', 0).line },
    });
  });

  it('with another committee size leaves certificates unconfirmed, and ballots decide', async () => {
    const report = await verify(
      chain.objects,
      withConfig(() => ({ certificate: { 'committee-size': 500 } })),
    );
    expect(report.checked.certificates).toBe(0);
    expect(report.warnings[1]).toMatch(
      `line ${nth('certificate', 0).line}: the certificate of layer 8 counts as missing`,
    );
    expect(report.layers).toEqual(chain.expected.layers.slice(0, report.layers.length));
    expect(report.layers.length).toBeGreaterThan(15);
  });

  it('alone is a valid chain with no layer', async () => {
    const report = await verify([]);
    expect(report).toMatchObject({ layers: [], atxs: [], trust: { asOfLayer: null } });
    expect(report.accounts).toHaveLength(chain.params.genesisAccounts.size);
  });
});

describe('the order of lines', () => {
  it('does not matter beyond dependencies, and neither do repeats', async () => {
    const byType = ['poet', 'atx', 'tx', 'block', 'certificate', 'activeset', 'ballot'].flatMap((type) =>
      chain.objects.filter((object) => object.type === type),
    );
    const report = await verify([...byType, ...chain.objects]);
    expect(goFields(report)).toEqual(chain.expected);
    expect(report).toEqual(await verify(chain.objects));
  });
});
