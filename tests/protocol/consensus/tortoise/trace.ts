// Drives a tortoise by the lines of a recorded trace.
import { InvalidError, MeshlightError } from '../../../../src/protocol/errors.ts';
import { Tortoise } from '../../../../src/protocol/consensus/tortoise/index.ts';
import { ZERO_ID_20 } from '../../../../src/protocol/ids.ts';

const toVote = ({ block, layer, height }) => ({ id: block, layer, height: BigInt(height) });
const idsOf = (blocks) => blocks.map(({ id }) => id).sort();

export class TracePlayer {
  #atxs = new Map();
  #epochData = new Map();

  constructor({ layersPerEpoch, hdist, zdist, window, maxExceptions, badBeaconDelay }) {
    this.tortoise = new Tortoise({
      layersPerEpoch,
      tortoise: { hdist, zdist, windowSize: window, maxExceptions, badBeaconDelayLayers: badBeaconDelay },
    });
  }

  input(line) {
    const { tortoise } = this;
    switch (line.op) {
      case 'atx':
        return this.#addAtx(line);
      case 'malfeasance':
        return tortoise.addMalfeasance(line.smesher);
      case 'beacon':
        return tortoise.setBeacon(line.epoch, line.beacon);
      case 'block':
        return tortoise.addBlock(toVote(line));
      case 'hare':
        return tortoise.setHareResult(line.layer, line.block);
      case 'ballot':
        return this.#addBallot(line);
      case 'coin':
        return tortoise.setWeakCoin(line.layer, line.coin);
      case 'tally':
        return tortoise.tally(line.layer);
      case 'apply':
        return tortoise.updates().forEach((verdict) => tortoise.markApplied(verdict));
      default:
        throw new Error(`unknown trace input: ${line.op}`);
    }
  }

  /** In the form of an `expect` line. */
  verdicts() {
    return this.tortoise.updates().map(({ layer, verified, opinion, blocks }) => ({
      layer,
      verified,
      opinion,
      valid: idsOf(blocks.filter((block) => block.valid)),
      invalid: idsOf(blocks.filter((block) => block.invalid)),
    }));
  }

  /** All that can be seen of the tortoise, on one line. */
  summary() {
    const { tortoise } = this;
    const flags = (b) => [b.held, b.hare, b.valid, b.invalid, b.leading].map(Number).join('');
    const layers = tortoise
      .updates()
      .flatMap(({ layer, opinion, blocks }) => [
        `|${layer} ${opinion.slice(0, 6)}`,
        ...blocks.map((block) => `${block.id.slice(0, 6)}:${flags(block)}`),
      ]);
    return [tortoise.talliedLayer, tortoise.mode, tortoise.verifiedLayer, ...layers, this.#ownVotes()].join(
      ' ',
    );
  }

  #ownVotes() {
    try {
      const { votes, opinionHash } = this.tortoise.encodeVotes(this.tortoise.talliedLayer + 1);
      const counts = [votes.support, votes.against, votes.abstain].map((list) => list.length);
      return [opinionHash.slice(0, 6), votes.base.slice(0, 6), ...counts].join(' ');
    } catch (error) {
      if (error instanceof MeshlightError) return 'err';
      throw error;
    }
  }

  #addAtx({ id, smesher, targetEpoch, weight, height }) {
    const atx = {
      id,
      smesher,
      publishEpoch: targetEpoch - 1,
      weight: BigInt(weight),
      height: BigInt(height),
    };
    this.#atxs.set(id, atx);
    this.tortoise.addAtx(atx);
  }

  /** Go drops a ballot that it cannot decode, and carries on. */
  #addBallot(line) {
    const epochData = line.epochData ?? this.#epochData.get(line.ref);
    const atx = this.#atxs.get(line.atx);
    if (!epochData || !atx) return;
    try {
      const decoded = this.tortoise.decodeBallot({
        id: line.id,
        layer: line.layer,
        smesher: line.smesher,
        atxId: atx.id,
        height: atx.height,
        beacon: epochData.beacon,
        slotWeight: { num: atx.weight, denom: BigInt(epochData.slots) },
        proofCount: line.proofs,
        votes: {
          base: line.base ?? ZERO_ID_20,
          support: line.support.map(toVote),
          against: line.against.map(toVote),
          abstain: line.abstain,
        },
        opinionHash: null,
        inHindsight: false,
      });
      if (!decoded) return;
      this.tortoise.storeBallot(decoded);
      this.#epochData.set(line.id, epochData);
    } catch (error) {
      if (!(error instanceof InvalidError)) throw error;
    }
  }
}
