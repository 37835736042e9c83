// A small network of our own keys, in which any ballot can be made and signed.
import {
  activeSetHash,
  buildProposal,
  eligibleLayers,
  slotsFor,
} from '../../../../src/protocol/consensus/ballots/index.ts';
import { GENESIS_MESH_HASH } from '../../../../src/protocol/consensus/tortoise/index.ts';
import { ballotSignedBytes } from '../../../../src/protocol/consensus/wire.ts';
import { createCurve } from '../../../../src/kernels/curve/index.ts';
import { createSigner, createVerifier } from '../../../../src/protocol/crypto/signing.ts';
import { ZERO_ID_20, ZERO_ID_32 } from '../../../../src/protocol/ids.ts';
import { loadChain } from '../../../support/chains.ts';
import { TestView } from './view.ts';

const curve = createCurve();
const recorded = loadChain().params;
export const params = { ...recorded, layerSize: 6, tortoise: { ...recorded.tortoise, maxExceptions: 3 } };
export const verifier = createVerifier(curve, params.genesisId);
export const [alice, bob] = [1, 2].map((n) =>
  createSigner(curve, params.genesisId, new Uint8Array(32).fill(n)),
);

export const id32 = (n) => n.toString(16).padStart(64, '0');
export const id20 = (n) => n.toString(16).padStart(40, '0');
export const EPOCH = 5;
export const BEACON = 'a1b2c3d4';
export const NO_VOTES = { base: ZERO_ID_20, support: [], against: [], abstain: [] };

const atx = (n, signer, epoch, weight) => ({
  id: id32(n),
  smesher: signer.id,
  publishEpoch: epoch - 1,
  weight,
  height: 50n,
  vrfNonce: 7n,
});
export const ATXS = {
  alice: atx(1, alice, EPOCH, 100n),
  bob: atx(2, bob, EPOCH, 100n),
  aliceEarlier: atx(3, alice, EPOCH - 1, 100n),
  bobEarlier: atx(4, bob, EPOCH - 1, 100n),
  weightless: atx(5, bob, EPOCH, 0n),
};
export const SET = [ATXS.alice.id, ATXS.bob.id];
export const EPOCH_DATA = {
  activeSetHash: activeSetHash(SET),
  beacon: BEACON,
  slots: slotsFor(params, EPOCH, 100n, 200n),
};

export function newView(...sets) {
  const view = new TestView();
  for (const activation of Object.values(ATXS)) view.activations.set(activation.id, activation);
  for (const set of sets) view.activeSets.set(activeSetHash(set), set);
  return view;
}

/** Alice's honest proposals for the epoch, oldest first, each with the given reference. */
export function proposalsOf(epochData, reference = epochData) {
  const layers = [...eligibleLayers(alice, params, { ...epochData, epoch: EPOCH, vrfNonce: 7n })];
  return layers
    .sort(([a], [b]) => a - b)
    .map(([layer, eligibilities]) =>
      buildProposal(alice, {
        layer,
        atxId: ATXS.alice.id,
        reference,
        eligibilities,
        opinion: { votes: NO_VOTES, opinionHash: GENESIS_MESH_HASH },
        txIds: [id32(1), id32(2)],
        meshHash: ZERO_ID_32,
      }),
    );
}

export function resigned(ballot, changes) {
  const changed = { ...ballot, ...changes };
  return { ...changed, signature: alice.sign('ballot', ballotSignedBytes(changed)) };
}

/** The code of the error that the check throws, or null. */
export function refusal(check) {
  try {
    check();
    return null;
  } catch (error) {
    return error.code ?? error;
  }
}
