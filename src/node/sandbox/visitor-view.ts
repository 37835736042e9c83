/** Follows the visitor's steps and earnings. Money is shown only as of a stored layer, so a reload takes none back. */
import { epochOf, lastGenesisLayer, layerAt } from '../../protocol/calendar.ts';
import { formatAddress } from '../../protocol/codec/address.ts';
import { Earnings } from '../smesher/earnings.ts';
import type { TimelineStep } from '../smesher/steps.ts';
import type { Member } from './member.ts';
import type { SandboxSmesher, SandboxStatus } from './status.ts';

export class VisitorView {
  private readonly earnings: Earnings;
  private balance = 0n;

  /** @param members The visitor comes first. */
  constructor(
    private readonly members: readonly Member[],
    smesherSteps: Map<string, TimelineStep>,
  ) {
    this.earnings = new Earnings(members[0].node, members[0].signer.id, smesherSteps);
    this.catchUp();
  }

  /** Call when what the visitor's node has executed is stored. */
  catchUp(): void {
    const { chain, address } = this.members[0];
    this.earnings.catchUp();
    this.balance = chain.mesh.vm.account(address).balance;
  }

  status(nowMs: number, units: readonly number[], failure: string | null): SandboxStatus {
    const { chain, signer, address } = this.members[0];
    const { params } = chain;
    const layer = layerAt(params, nowMs);
    const epoch = epochOf(params, layer);
    const smeshers = this.members.map(({ signer: { id } }, number): SandboxSmesher => ({
      id,
      units: units[number],
      isVisitor: number === 0,
      weight: String(chain.index.activationActingIn(epoch, id)?.weight ?? 0n),
    }));
    return {
      network: chain.network,
      nowMs,
      layer,
      epoch,
      appliedLayer: this.earnings.layer > lastGenesisLayer(params) ? this.earnings.layer : null,
      visitor: {
        smesher: signer.id,
        address: formatAddress(address, params.hrp),
        units: units[0],
        balance: String(this.balance),
        startingBalance: String(params.genesisAccounts.get(address) ?? 0n),
      },
      timeline: this.earnings.timeline(nowMs),
      rewards: [...this.earnings.rewards],
      smeshers,
      failure,
    };
  }
}
