// Smeshers with keys of our own, real PoET rounds and real PoSTs, all tiny, so that a forgery can be signed again.
import { createCurve } from '../../src/kernels/curve/index.ts';
import { createCpuLabeler } from '../../src/kernels/labels/index.ts';
import { createPoetHasher } from '../../src/kernels/poet/index.ts';
import { buildAtx, firstChallenge, nextChallenge } from '../../src/protocol/activation/build.ts';
import { checkAtx } from '../../src/protocol/activation/check.ts';
import { INITIAL_POST_CHALLENGE, verifyAtxProofs } from '../../src/protocol/activation/proofs.ts';
import { atxCodec, challengeHash } from '../../src/protocol/activation/wire.ts';
import { addressFromHash } from '../../src/protocol/codec/address.ts';
import { fromHex, utf8 } from '../../src/protocol/codec/bytes.ts';
import { encode } from '../../src/protocol/codec/scale.ts';
import { readConfig } from '../../src/protocol/config/index.ts';
import { hash, hashId32 } from '../../src/protocol/crypto/hash.ts';
import { createSigner, createVerifier } from '../../src/protocol/crypto/signing.ts';
import {
  membershipPath,
  membershipRoot,
  poetRefOf,
  provePoet,
  verifyPoetProof,
} from '../../src/protocol/poet/index.ts';
import { solvesK2pow } from '../../src/protocol/post/k2pow.ts';
import {
  commitmentOf,
  countLabels,
  fullLabelAt,
  qualifiesAsVrfNonce,
  storedLabels,
} from '../../src/protocol/post/labels.ts';
import { LabelLottery, provingDifficulty } from '../../src/protocol/post/lottery.ts';
import { packIndices } from '../../src/protocol/post/wire.ts';

export const curve = createCurve();
const labeler = createCpuLabeler();
const poetHasher = createPoetHasher();

/** Real labels, with BLAKE3 in place of RandomX. */
export const cheapWork = {
  labelsAt: (...args) => labeler.labelsAt(...args),
  k2powHash: async (input) => hash(input),
};

/** 2 to 4 units of 128 labels at scrypt N = 2, K2 = 4, and 50 leaves to a tick. */
export const SMALL_PARAMS = readConfig({
  preset: 'fastnet',
  main: { 'tick-size': 50 },
  genesis: { 'genesis-time': '2024-01-01T00:00:00Z' },
  post: { 'post-pow-difficulty': '7f'.padEnd(64, 'f') },
}).params;

/** The ATX side of a `ChainView`, and the steps by which objects enter it. */
export class AtxLedger {
  rounds = new Map();
  activations = new Map();
  bytes = new Map();

  constructor(
    readonly params = SMALL_PARAMS,
    readonly work = cheapWork,
    readonly verifier = createVerifier(curve, params.genesisId),
  ) {}

  poet = (ref) => this.rounds.get(ref);
  activation = (id) => this.activations.get(id);
  atxBytes = (id) => this.bytes.get(id);
  activationsOf = (smesher) => [...this.activations.values()].filter((each) => each.smesher === smesher);
  isMalicious = () => false;

  addPoet(message) {
    this.rounds.set(poetRefOf(message), verifyPoetProof(message, poetHasher));
  }

  async validate(atx, currentEpoch = null) {
    const { activation, proofs } = checkAtx(this.params, this.verifier, this, atx, currentEpoch);
    await verifyAtxProofs(this.params, this.work, proofs);
    return activation;
  }

  /** Stores the ATX on its cheap rules alone. */
  add(atx) {
    const checked = checkAtx(this.params, this.verifier, this, atx, null);
    this.activations.set(checked.activation.id, checked.activation);
    this.bytes.set(checked.activation.id, encode(atxCodec, atx));
    return checked;
  }

  async admit(atx) {
    await this.validate(atx);
    return this.add(atx).activation;
  }
}

/** The proof message of a round over these challenge hashes. */
export function poetRound(members, leafCount = 150) {
  const statement = membershipRoot(members);
  const proof = provePoet(fromHex(statement), leafCount, poetHasher);
  return { proof, serviceId: new Uint8Array(32), roundId: '0', statement, signature: new Uint8Array(64) };
}

export class Identity {
  constructor(
    name,
    readonly ledger,
    readonly commitmentAtx = ledger.params.goldenAtx,
  ) {
    this.signer = createSigner(curve, ledger.params.genesisId, hash(utf8(name)));
    this.nodeId = this.signer.id;
    this.coinbase = addressFromHash(fromHex(this.nodeId));
  }

  labels(count) {
    const indices = Array.from({ length: Number(count) }, (_, i) => BigInt(i));
    return this.ledger.work.labelsAt(commitmentOf(this), this.ledger.params.post.scryptN, indices);
  }

  /** The first index for which `wanted(qualifiesFor)` holds, where `qualifiesFor(numUnits)` is the nonce rule. */
  async vrfNonce(wanted) {
    const { labelsPerUnit, maxUnits } = this.ledger.params.post;
    const labels = await this.labels(countLabels(maxUnits, labelsPerUnit));
    for (let i = 0; ; i++) {
      const label = fullLabelAt(labels, i);
      if (wanted((numUnits) => qualifiesAsVrfNonce(label, countLabels(numUnits, labelsPerUnit))))
        return BigInt(i);
    }
  }

  /** `spoil` may be `'k2pow'`, or the position of an index to replace with a losing one. */
  async post(challenge, numUnits, spoil = null) {
    const { post: params } = this.ledger.params;
    const numLabels = countLabels(numUnits, params.labelsPerUnit);
    const labels = storedLabels(await this.labels(numLabels));
    const puzzle = { nodeId: this.nodeId, challenge, numUnits, nonceGroup: 0 };
    for (let pow = 0n; ; pow++) {
      if ((await solvesK2pow(params, this.ledger.work, puzzle, pow)) === (spoil === 'k2pow')) continue;
      const wins = new LabelLottery(challenge, 0, pow, provingDifficulty(params.k1, numLabels)).draw(labels);
      const winners = wins.filter(({ nonce }) => nonce === 0).map(({ position }) => position);
      if (winners.length < params.k2) continue;
      const loser = [...winners, -1].findIndex((winner, i) => winner !== i);
      const indices = winners.slice(0, params.k2).map((winner, i) => BigInt(i === spoil ? loser : winner));
      return { nonce: 0, indices: packIndices(indices, numLabels), pow };
    }
  }

  /**
   * An ATX that is not yet in the ledger, with a PoET round of its own that is. `previous` is an activation.
   * `challenge` and `content` replace fields before the work that depends on them is done.
   */
  async atx({ epoch, previous, numUnits = 2, leafCount, spoil, challenge: changes, content }) {
    const { goldenAtx, post: params } = this.ledger.params;
    const honest = previous
      ? nextChallenge(epoch, previous.id, previous)
      : firstChallenge(
          epoch,
          goldenAtx,
          this.commitmentAtx,
          await this.post(INITIAL_POST_CHALLENGE, numUnits),
        );
    const challenge = { ...honest, ...changes };
    const members = [hashId32(utf8('one')), hashId32(utf8('another')), challengeHash(challenge)];
    const round = poetRound(members, leafCount);
    const poetRef = poetRefOf(round);
    this.ledger.addPoet(round);
    return buildAtx(this.signer, challenge, {
      coinbase: this.coinbase,
      numUnits,
      membership: membershipPath(members, 2),
      post: await this.post(fromHex(poetRef), numUnits, spoil),
      poetRef,
      labelsPerUnit: params.labelsPerUnit,
      vrfNonce: previous ? null : await this.vrfNonce((qualifiesFor) => qualifiesFor(params.maxUnits)),
      ...content,
    });
  }

  async publish(options) {
    return this.ledger.admit(await this.atx(options));
  }
}
