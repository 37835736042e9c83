import { describe, expect, it } from 'vitest';
import { preroundProposals } from '../../../../src/protocol/consensus/hare/preround.ts';
import { proposalIdOf } from '../../../../src/protocol/consensus/wire.ts';
import { TestChain } from '../../../support/committee.ts';

describe('the preround', () => {
  /** Members 0 and 1 vote. `spoil` gives member 2's proposals. */
  function choose(spoil) {
    const chain = new TestChain([1, 1, 1]);
    const sound = chain.proposal(0);
    const voters = chain.signers.slice(0, 2).map(({ id }) => id);
    const chosen = preroundProposals(chain.params, chain.view, voters, [sound, ...spoil(chain)]);
    expect(chosen).toContain(proposalIdOf(sound));
    return chosen.length === 1 ? 'left out' : 'named';
  }

  it.each([
    [4n, 'named'],
    [5n, 'left out'],
  ])("with our lowest ATX at height 5, has a proposer's base of %s %s", (baseHeight, outcome) => {
    const spoil = (chain) => {
      chain.atx(1, 2, { height: 5n });
      chain.atx(2, 2, { baseHeight });
      return [chain.proposal(2)];
    };
    expect(choose(spoil)).toBe(outcome);
  });

  it('leaves out a malicious proposer', () => {
    const spoil = (chain) => {
      chain.malicious.add(chain.signers[2].id);
      return [chain.proposal(2)];
    };
    expect(choose(spoil)).toBe('left out');
  });

  it('leaves out another beacon', () => {
    expect(choose((chain) => [chain.proposal(2, 8, { beacon: 'ffffffff' })])).toBe('left out');
  });

  it('leaves out both proposals of one ATX', () => {
    expect(choose((chain) => [chain.proposal(2), chain.proposal(2, 8, { slots: 9 })])).toBe('left out');
  });

  it('names nothing if we have no ATX in the epoch', () => {
    const chain = new TestChain([1, 1]);
    const proposal = chain.proposal(0, 8, { cites: [0] });
    expect(preroundProposals(chain.params, chain.view, [chain.signers[1].id], [proposal])).toEqual([]);
  });
});
