// Every ballot and proposal that Go nodes made must pass.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { layerAt } from '../../../../src/protocol/calendar.ts';
import { decode } from '../../../../src/protocol/codec/scale.ts';
import {
  checkActiveSet,
  checkBallot,
  checkProposal,
} from '../../../../src/protocol/consensus/ballots/index.ts';
import {
  activeSetCodec,
  ballotCodec,
  blockCodec,
  proposalCodec,
} from '../../../../src/protocol/consensus/wire.ts';
import { createCurve } from '../../../../src/kernels/curve/index.ts';
import { createVerifier } from '../../../../src/protocol/crypto/signing.ts';
import { loadChain } from '../../../support/chains.ts';
import { fromBase64, readJsonLines } from '../../../support/data.ts';
import { RECORDINGS, TestView } from './view.ts';

describe.each(RECORDINGS)('the recording of %s', (_, folder) => {
  const { params, objects } = loadChain(folder);
  const all = (type) => objects.filter((object) => object.type === type).map(({ data }) => data);
  const verifier = createVerifier(createCurve(), params.genesisId);
  const view = new TestView();
  for (const data of all('poet')) view.addRecordedPoet(data);
  for (const data of all('atx')) view.addRecordedAtx(params, data);
  for (const data of all('activeset')) {
    const { hash, atxIds } = checkActiveSet(view, decode(activeSetCodec, data), { inHindsight: true });
    view.activeSets.set(hash, atxIds);
  }
  const ballots = all('ballot').map((data) => decode(ballotCodec, data));
  for (const ballot of ballots) view.addBallot(ballot);

  it(
    'has ballots that pass in hindsight, with the weights that its blocks reward',
    { timeout: 60_000 },
    () => {
      const checked = ballots.map((ballot) =>
        checkBallot(params, verifier, view, ballot, { currentLayer: null }),
      );
      const rewards = all('block').flatMap((data) => {
        const { layer, rewards } = decode(blockCodec, data);
        return rewards.map((reward) => ({ layer, ...reward }));
      });
      expect(rewards.length).toBeGreaterThan(0);
      for (const { layer, atxId, weight } of rewards) {
        const own = checked.find((ballot) => ballot.layer === layer && ballot.atxId === atxId).weight;
        expect(own.num * weight.denom).toBe(weight.num * own.denom);
      }
    },
  );

  it('has proposals that pass at the time they were heard', { timeout: 60_000 }, () => {
    const heard = readJsonLines(join(folder, 'gossip.jsonl.gz')).filter(({ topic }) => topic === 'pp1');
    expect(heard.length).toBeGreaterThan(0);
    for (const { at, data } of heard) {
      const proposal = decode(proposalCodec, fromBase64(data));
      const currentLayer = layerAt(params, params.genesisTimeMs + at);
      const context = { currentLayer, processedLayer: currentLayer - 2, hasTransaction: () => true };
      expect(checkProposal(params, verifier, view, proposal, context).ballot.layer).toBe(
        proposal.ballot.layer,
      );
    }
  });
});
