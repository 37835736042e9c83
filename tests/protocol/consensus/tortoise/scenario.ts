// Invents the inputs of one tortoise, in the form of a trace: calm spells, and spells in which much goes wrong.
import { hashId32 } from '../../../../src/protocol/crypto/hash.ts';

const CALM = { turnout: 1, hareFailure: 0, dissent: 0, lateness: 0, oddity: 0 };
export const WEATHERS = {
  calm: CALM,
  noHare: { ...CALM, hareFailure: 1 },
  quiet: { ...CALM, turnout: 0.2 },
  thin: { ...CALM, turnout: 0.7 },
  split: { ...CALM, hareFailure: 0.4, dissent: 0.5 },
  rough: { turnout: 0.9, hareFailure: 0.2, dissent: 0.1, lateness: 0.15, oddity: 0.15 },
};

class Scenario {
  lines = [];
  #state;
  #serial = 0;
  #postponed = [];
  #blocks = new Map();
  /** By layer, the blocks that most of the network supports. */
  #consensus = new Map();
  #ballots = [];
  #atxs = [];
  #beacon;

  constructor(seed, settings) {
    this.#state = seed;
    const hdist = 2 + this.#below(4);
    this.start = {
      op: 'start',
      layersPerEpoch: 2 + this.#below(4),
      hdist,
      zdist: 1 + this.#below(hdist),
      window: this.#pick([12, 25, 1000]),
      maxExceptions: this.#pick([3, 1000]),
      badBeaconDelay: 1 + this.#below(5),
      ...settings,
    };
    this.genesis = 2 * this.start.layersPerEpoch - 1;
  }

  run(layers, weathers) {
    let weather = weathers[0];
    for (let layer = this.genesis + 1; layer <= this.genesis + layers; layer++) {
      if (this.#chance(0.12)) weather = this.#pick(weathers);
      this.#playLayer(layer, weather);
    }
  }

  #playLayer(layer, weather) {
    const send = (line) =>
      this.#chance(weather.lateness)
        ? this.#postponed.push({ line, due: layer + 1 + this.#below(7) })
        : this.lines.push(line);
    if (layer % this.start.layersPerEpoch === 0) this.#openEpoch(layer, weather, send);
    for (const atx of this.#atxs) if (this.#chance(weather.turnout)) this.#vote(layer, atx, weather, send);
    this.#makeBlocks(layer, weather, send);
    if (this.#chance(weather.oddity / 6))
      send({ op: 'malfeasance', smesher: this.#pick(this.#atxs).smesher });
    if (!this.#chance(weather.oddity)) send({ op: 'coin', layer, coin: this.#chance(0.5) });
    this.lines.push(...this.#postponed.filter(({ due }) => due === layer).map(({ line }) => line));
    this.#postponed = this.#postponed.filter(({ due }) => due > layer);
    if (!this.#chance(weather.oddity)) this.lines.push({ op: 'tally', layer });
    if (!this.#chance(weather.oddity)) this.lines.push({ op: 'apply' });
  }

  #openEpoch(layer, weather, send) {
    const epoch = layer / this.start.layersPerEpoch;
    const newAtx = () => ({
      op: 'atx',
      id: this.#id(32),
      smesher: this.#id(32),
      targetEpoch: epoch,
      weight: 50 + this.#below(100),
      height: 10 * epoch + (this.#chance(weather.oddity) ? -15 : this.#below(5)),
    });
    this.#atxs = Array.from({ length: 5 }, newAtx);
    this.lines.push(...this.#atxs);
    if (this.#chance(4 * weather.oddity))
      this.#postponed.push({ line: newAtx(), due: layer + this.#below(15) });
    this.#beacon = this.#id(4);
    send({ op: 'beacon', epoch, beacon: this.#beacon });
  }

  #makeBlocks(layer, weather, send) {
    const epoch = Math.floor(layer / this.start.layersPerEpoch);
    const count = this.#chance(0.1) ? 0 : this.#chance(weather.dissent + weather.oddity) ? 2 : 1;
    const blocks = Array.from({ length: count }, () => ({
      block: this.#id(20),
      layer,
      height: 10 * (epoch - 1) + (this.#chance(weather.oddity) ? this.#below(17) : 0),
    }));
    this.#blocks.set(layer, blocks);
    this.#consensus.set(layer, blocks.slice(0, 1));
    for (const block of blocks) send({ op: 'block', ...block });
    const chosen = this.#chance(weather.dissent) ? blocks[1] : blocks[0];
    if (!this.#chance(weather.hareFailure)) send({ op: 'hare', layer, block: chosen?.block ?? null });
    // Now and then the network changes its mind about an old layer.
    const revised = layer - this.#below(15);
    if (this.#chance(weather.oddity / 3)) this.#consensus.set(revised, this.#anyOf(revised));
  }

  #vote(layer, atx, weather, send) {
    const earlier = this.#ballots.filter((ballot) => ballot.layer < layer);
    const usable = earlier.filter(
      (ballot) => !ballot.isLate && (!ballot.abstains || this.#chance(weather.oddity)),
    );
    const base = this.#pick(usable.slice(-6));
    const line = { op: 'ballot', id: this.#id(20), smesher: atx.smesher, layer, atx: atx.id };
    const votes = { base: base?.id ?? null, support: [], against: [], abstain: [] };
    const opinion = new Map();
    const from = Math.max(this.genesis + 1, Math.min(base?.layer ?? 0, layer - 20));
    for (let voted = from; voted < layer; voted++) {
      const inherited = base?.opinion.get(voted) ?? [];
      const dissents = this.#chance(weather.dissent / (layer - voted));
      const wanted = dissents ? this.#anyOf(voted) : this.#consensus.get(voted);
      const abstains = this.#chance(weather.oddity / (layer - voted) ** 2);
      opinion.set(voted, abstains ? [] : wanted);
      if (abstains) votes.abstain.push(voted);
      else {
        votes.support.push(...wanted.filter((block) => !inherited.includes(block)));
        votes.against.push(...inherited.filter((block) => !wanted.includes(block)));
      }
    }
    const beacon = this.#chance(weather.oddity) ? this.#id(4) : this.#beacon;
    const proofs = this.#pick([1, 100]);
    const epochData = { beacon, slots: proofs * this.start.layersPerEpoch };
    const before = this.lines.length;
    send({ ...line, proofs, ref: null, epochData, ...votes });
    const abstains = votes.abstain.length > 0 || base?.abstains;
    this.#ballots.push({ id: line.id, layer, opinion, abstains, isLate: this.lines.length === before });
    this.#ballots = this.#ballots.slice(-60);
  }

  #anyOf(layer) {
    return (this.#blocks.get(layer) ?? []).filter(() => this.#chance(0.5));
  }

  #id(bytes) {
    return hashId32(new Uint8Array(Uint32Array.of(this.#serial++).buffer)).slice(0, 2 * bytes);
  }

  #random() {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return (Math.imul(this.#state ^ (this.#state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32;
  }

  #chance = (probability) => this.#random() < probability;
  #below = (limit) => Math.floor(this.#random() * limit);
  #pick = (choices) => choices[this.#below(choices.length)];
}

export function inventTrace(
  seed,
  layers,
  weathers = [CALM, CALM, ...Object.values(WEATHERS)],
  settings = {},
) {
  const scenario = new Scenario(seed, settings);
  scenario.run(layers, weathers);
  return [scenario.start, ...scenario.lines];
}
