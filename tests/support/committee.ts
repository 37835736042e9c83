// A few smeshers with real keys, and a chain view that holds just enough to draw their committees.
import { createCurve } from '../../src/kernels/curve/index.ts';
import { toHex, utf8 } from '../../src/protocol/codec/bytes.ts';
import { CommitteeOracle } from '../../src/protocol/consensus/committee/oracle.ts';
import { ballotIdOf } from '../../src/protocol/consensus/wire.ts';
import { hash, hashId32, hashOfIds } from '../../src/protocol/crypto/hash.ts';
import { createSigner, createVerifier } from '../../src/protocol/crypto/signing.ts';
import { ZERO_ID_20, ZERO_ID_32 } from '../../src/protocol/ids.ts';
import { loadChain } from './chains.ts';

export const BEACON = 'a1b2c3d4';
/** Epochs have four layers, so this is the first layer after genesis. */
export const FIRST_LAYER = 8;

const base = loadChain().params;
const curve = createCurve();

/** Every node of a test checks the same bytes, so one verdict serves them all. */
function once(compute) {
  const results = new Map();
  return (...args) => {
    const key = args.map((arg) => (typeof arg === 'string' ? arg : toHex(arg))).join();
    if (!results.has(key)) results.set(key, compute(...args));
    return results.get(key);
  };
}

const plainVerifier = createVerifier(curve, base.genesisId);
export const verifier = { verify: once(plainVerifier.verify), verifyVrf: once(plainVerifier.verifyVrf) };

const signerNamed = once((name) => {
  const signer = createSigner(curve, base.genesisId, hash(utf8(name)));
  return { ...signer, proveVrf: once(signer.proveVrf) };
});

export class TestChain {
  activations = new Map();
  sets = new Map();
  ballots = new Map();
  firstBlocks = new Map();
  beacons = new Map([2, 3, 4, 5].map((epoch) => [epoch, BEACON]));
  malicious = new Set();

  /** By default each committee is as large as the total weight, so that everyone's seats equal its weight. */
  constructor(weights, { hare, ...rest } = {}) {
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const timing = { preroundDelayMs: 500, roundMs: 100, iterationsLimit: 3, confidenceLayers: 2 };
    this.params = {
      ...base,
      certificateCommittee: total,
      hare: { ...base.hare, committee: total, leaders: total, ...timing, ...hare },
      ...rest,
    };
    this.weights = weights;
    this.signers = weights.map((_, member) => signerNamed(String(member)));
  }

  view = {
    activation: (id) => this.activations.get(id),
    activationsActingIn: (epoch) =>
      [...this.activations.values()].filter((atx) => atx.publishEpoch === epoch - 1),
    activationActingIn: (epoch, smesher) =>
      [...this.activations.values()].find((atx) => atx.smesher === smesher && atx.publishEpoch === epoch - 1),
    activeSet: (setHash) => this.sets.get(setHash),
    ballot: (id) => this.ballots.get(id),
    beacon: (epoch) => this.beacons.get(epoch),
    firstAppliedBlock: (epoch) => this.firstBlocks.get(epoch),
    isMalicious: (smesher) => this.malicious.has(smesher),
    referenceBallots: (epoch) =>
      [...this.ballots.values()].filter((ballot) => ballot.epochData && ballot.layer >> 2 === epoch),
  };

  oracle() {
    return new CommitteeOracle(this.params, verifier, this.view);
  }

  /** The id of the member's ATX that acts in the epoch, made on first use. */
  atx(member, epoch = 2, fields = {}) {
    const id = fields.id ?? hashId32(utf8(`atx ${member} ${epoch}`));
    const usual = { weight: BigInt(this.weights[member]), baseHeight: 0n, height: 10n };
    const identity = { id, smesher: this.signers[member].id, publishEpoch: epoch - 1 };
    this.activations.set(id, { ...usual, ...identity, ...this.activations.get(id), ...fields });
    return id;
  }

  /** Adds a reference ballot whose active set holds the ATXs of the members in `cites`. */
  ballot(member, layer = FIRST_LAYER, options = {}) {
    const {
      cites = [...this.signers.keys()],
      beacon = BEACON,
      slots = 4,
      proofs = 1,
      extraAtxs = [],
    } = options;
    const atxIds = [...cites.map((cited) => this.atx(cited, layer >> 2)), ...extraAtxs].sort();
    this.sets.set(hashOfIds(atxIds), atxIds);
    const ballot = {
      layer,
      atxId: this.atx(member, layer >> 2),
      opinionHash: ZERO_ID_32,
      refBallot: ZERO_ID_20,
      epochData: { activeSetHash: hashOfIds(atxIds), beacon, slots },
      signature: new Uint8Array(64),
      smesher: this.signers[member].id,
      votes: { base: ZERO_ID_20, support: [], against: [], abstain: [] },
      eligibilities: Array.from({ length: proofs }, (_, slot) => ({ slot, proof: new Uint8Array(80) })),
      legacyActiveSet: [],
    };
    this.ballots.set(ballotIdOf(ballot), ballot);
    return ballot;
  }

  proposal(member, layer = FIRST_LAYER, { txIds = [], meshHash = ZERO_ID_32, ...options } = {}) {
    return { ballot: this.ballot(member, layer, options), txIds, meshHash, signature: new Uint8Array(64) };
  }

  applyFirstBlock(layer, rewarded) {
    const rewards = rewarded.map((member) => ({
      atxId: this.atx(member, layer >> 2),
      weight: { num: 1n, denom: 1n },
    }));
    this.firstBlocks.set(layer >> 2, { layer, tickHeight: 0n, rewards, txIds: [] });
  }
}

/** Matches a refusal that blames the sender. */
export const rejected = (code) => ({ name: 'InvalidError', code });
/** Matches a refusal that does not. */
export const ignored = (code) => ({ name: 'MeshlightError', code });

export function refusalOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  return null;
}

export const withFlippedBit = (bytes, index = 0) => bytes.with(index, bytes[index] ^ 1);
