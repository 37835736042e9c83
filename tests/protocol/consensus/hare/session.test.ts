import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Phase, PREROUND, roundOf } from '../../../../src/protocol/consensus/hare/rounds.ts';
import { HareSession } from '../../../../src/protocol/consensus/hare/session.ts';
import { hashOfIds } from '../../../../src/protocol/crypto/hash.ts';

const [A, B, C] = ['aa', 'bb', 'cc'].map((byte) => byte.repeat(20));
const { propose, commit, notify, hardlock } = Phase;
const MAJORITY = 6;

const listing = (...proposalIds) => ({ proposalIds, reference: null });
const citing = (...proposalIds) => ({ proposalIds: [], reference: hashOfIds(proposalIds) });

function vote(round, statement, { smesher = 'majority', seats = MAJORITY, proof = [0, 0] } = {}) {
  return {
    round,
    smesher,
    seats,
    proof: Uint8Array.from(proof),
    hash: JSON.stringify(statement),
    ...statement,
  };
}

/** One node in a committee of ten. `after(round)` runs it through that round and returns that round's step. */
function newNode() {
  const session = new HareSession(10, 3);
  return {
    session,
    hear: (round, statement, sender) =>
      session.hear(vote(round, statement, sender), sender?.malicious ?? false),
    after(round) {
      while (session.dueRound < round) session.step();
      return session.step();
    },
  };
}

describe('a preround majority', () => {
  /** The majority names A in time and, through other members, B only after that round. */
  function withLateB(heardAfter) {
    const node = newNode();
    node.hear(PREROUND, listing(A));
    node.hear(propose, listing(A), { smesher: 'narrow', proof: [0, 2] });
    node.hear(propose, listing(A, B), { smesher: 'wide', proof: [9, 1] });
    node.after(heardAfter);
    node.hear(PREROUND, listing(B), { smesher: 'late' });
    return node;
  }

  it('goes into our own offer if at most one round late', () => {
    expect(withLateB(2).after(propose).statement).toEqual(listing(A, B));
  });

  it.each([
    [3, 'the best leader, by little-endian proof', [A, B]],
    [4, 'the leader that left it out', [A]],
  ])('heard after round %i has us commit to %s', (heardAfter, _, set) => {
    expect(withLateB(heardAfter).after(commit).statement).toEqual(citing(...set));
  });

  it.each([
    [4, [A, B]],
    [5, null],
  ])('heard after round %i lets others decide on it for us: %j', (heardAfter, output) => {
    const node = withLateB(heardAfter);
    node.hear(notify, citing(A, B));
    expect(node.after(roundOf(1, hardlock)).output).toEqual(output);
  });

  it('counts in full again once it is seven rounds late, as in Go', () => {
    expect(withLateB(6).after(roundOf(1, propose)).statement).toEqual(listing(A));
    expect(withLateB(7).after(roundOf(1, propose)).statement).toEqual(listing(A, B));
  });

  it('cannot be left out by a leader if it came in time', () => {
    const node = newNode();
    node.hear(PREROUND, listing(A, B));
    node.hear(propose, listing(A));
    expect(node.after(commit).statement).toBeNull();
  });

  it('is not made by listing a proposal twice', () => {
    const node = newNode();
    node.hear(PREROUND, listing(A, A), { seats: MAJORITY - 1 });
    expect(node.after(propose).statement).toEqual(listing());
  });

  it('is lost when its only member contradicts itself', () => {
    const node = newNode();
    node.hear(PREROUND, listing(A));
    node.hear(PREROUND, listing(B));
    expect(node.after(propose).statement).toEqual(listing());
  });

  it('may rest on malicious seats, but not on those alone', () => {
    const node = newNode();
    node.hear(PREROUND, listing(A, B), { malicious: true });
    node.hear(PREROUND, listing(A), { smesher: 'honest', seats: 1 });
    expect(node.after(propose).statement).toEqual(listing(A));
  });
});

describe("a leader's offer", () => {
  function outcome(act) {
    const node = newNode();
    node.hear(PREROUND, listing(A));
    act(node);
    node.hear(notify, citing(A));
    const committed = node.after(commit).statement !== null;
    return committed ? 'committed to' : node.after(roundOf(1, hardlock)).output ? 'recognised' : 'unknown';
  }

  it.each([
    [3, 'committed to'],
    [4, 'recognised'],
    [5, 'unknown'],
  ])('that comes after round %i is %s', (round, expected) => {
    const arriveLate = (node) => {
      node.after(round);
      node.hear(propose, listing(A));
    };
    expect(outcome(arriveLate)).toBe(expected);
  });

  it.each([
    [4, 'unknown'],
    [5, 'recognised'],
  ])('that is contradicted after round %i is %s', (round, expected) => {
    const contradict = (node) => {
      node.hear(propose, listing(A));
      node.after(round);
      expect(node.hear(propose, listing())).toMatchObject(listing(A));
      expect(node.session.isNews(vote(propose, listing(B)))).toBe(false);
    };
    expect(outcome(contradict)).toBe(expected);
  });

  it('is unknown if the leader was malicious before', () => {
    expect(outcome((node) => node.hear(propose, listing(A), { malicious: true }))).toBe('unknown');
  });
});

describe('a majority that committed to a set', () => {
  /** Sets {A} and {A, B} are both acceptable. The first iteration commits to {A}, which we hear of after that round. */
  function afterCommits(heardAfter, offers) {
    const node = newNode();
    node.hear(PREROUND, listing(A));
    node.hear(propose, listing(A));
    node.after(2);
    node.hear(PREROUND, listing(B), { smesher: 'late' });
    offers.forEach((offer, rank) =>
      node.hear(roundOf(1, propose), offer, { smesher: rank, proof: [rank, 0] }),
    );
    node.after(heardAfter);
    node.hear(commit, citing(A));
    return node;
  }
  const nextCommit = (...args) => afterCommits(...args).after(roundOf(1, commit)).statement;

  it('in time, is notified', () => {
    expect(afterCommits(6, []).after(notify).statement).toEqual(citing(A));
  });

  it('one round late, locks us to it whatever is offered', () => {
    expect(nextCommit(7, [listing(A, B)])).toEqual(citing(A));
  });

  it('two rounds late, only rules out other sets', () => {
    expect(nextCommit(8, [listing(A, B)])).toBeNull();
    expect(nextCommit(8, [listing(A, B), listing(A)])).toEqual(citing(A));
  });

  it('three rounds late, binds only our own offer', () => {
    expect(afterCommits(9, []).after(roundOf(1, propose)).statement).toEqual(listing(A));
    expect(nextCommit(9, [listing(A, B), listing(A)])).toEqual(citing(A, B));
  });

  it('excuses an offer that lacks a proposal which we hold at the top grade', () => {
    const node = newNode();
    node.hear(PREROUND, listing(A, B));
    node.hear(roundOf(1, propose), listing(A));
    node.after(10);
    node.hear(commit, citing(A));
    expect(node.after(roundOf(1, commit)).statement).toEqual(citing(A));
  });
});

describe('the coin', () => {
  it('is the low bit of the lowest preround proof, tossed once', () => {
    const node = newNode();
    node.hear(PREROUND, listing(), { smesher: 'high', proof: [0, 2] });
    node.hear(PREROUND, listing(), { smesher: 'low', proof: [3, 1] });
    node.hear(propose, listing(), { proof: [0, 0] });
    expect([0, 2, 3].map((round) => node.after(round).coin)).toEqual([null, true, null]);
  });

  it('waits for a first preround message', () => {
    const node = newNode();
    expect(node.after(3).coin).toBeNull();
    node.hear(PREROUND, listing(), { proof: [2, 0] });
    expect(node.after(4).coin).toBe(false);
  });
});

describe('three honest members and one that speaks late, falsely and to one member at a time', () => {
  const anySet = fc.subarray([A, B, C]);
  const anyLie = fc.record({
    round: fc.constantFrom(
      PREROUND,
      ...[0, 1].flatMap((i) => [propose, commit, notify].map((p) => roundOf(i, p))),
    ),
    set: anySet,
    lateBy: fc.nat(3),
    firstTo: fc.nat(2),
  });

  /** A lie reaches one member first, and the others a round later, when that member has forwarded it. */
  function run(holdings, lies) {
    const nodes = holdings.map(() => new HareSession(10, 4));
    const outputs = holdings.map(() => null);
    const deliver = (node, message) => node.isNews(message) && node.hear(message, false);
    let forwarded = [];
    while (nodes[0].dueRound <= roundOf(4, hardlock)) {
      const round = nodes[0].dueRound;
      const spoken = nodes.flatMap((node, member) => {
        const step = node.step();
        outputs[member] ??= step.output;
        const statement = round === PREROUND ? listing(...holdings[member]) : step.statement;
        return statement
          ? [vote(round, statement, { smesher: member, seats: 2, proof: [member + 1, 0] })]
          : [];
      });
      for (const node of nodes) for (const message of [...spoken, ...forwarded]) deliver(node, message);
      forwarded = [];
      for (const lie of lies.filter((candidate) => candidate.round + candidate.lateBy === round)) {
        const lists = lie.round === PREROUND || lie.round % 7 === propose;
        const message = vote(lie.round, (lists ? listing : citing)(...lie.set), {
          smesher: 'liar',
          seats: 4,
        });
        deliver(nodes[lie.firstTo], message);
        forwarded.push(message);
      }
    }
    return outputs;
  }

  it('agree on a set that has what all of them hold, and nothing that none of them does', () => {
    const holdingsOfThree = fc.array(anySet, { minLength: 3, maxLength: 3 });
    const onePerRound = fc.uniqueArray(anyLie, { selector: (lie) => lie.round });
    fc.assert(
      fc.property(holdingsOfThree, onePerRound, (holdings, lies) => {
        const [output, ...others] = run(holdings, lies);
        expect(others).toEqual([output, output]);
        expect(output).toEqual(
          expect.arrayContaining([A, B, C].filter((id) => holdings.every((h) => h.includes(id)))),
        );
        expect(holdings.flat()).toEqual(expect.arrayContaining(output));
      }),
      { numRuns: 300 },
    );
  });
});
