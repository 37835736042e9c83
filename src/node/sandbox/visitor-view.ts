/** Follows the visitor's steps and earnings. Money is shown only as of a stored layer, so a reload takes none back. */
import { epochOf, lastGenesisLayer, layerAt, layerStartMs } from '../../protocol/calendar.ts';
import { formatAddress } from '../../protocol/codec/address.ts';
import { formatSmh } from '../../protocol/codec/amount.ts';
import { counted, type TimelineStep } from '../smesher/steps.ts';
import type { Member } from './member.ts';
import type { SandboxSmesher, SandboxStatus, VisitorReward } from './status.ts';

const EPOCHS_IN_TIMELINE = 3;

export class VisitorView {
  private readonly rewards: VisitorReward[] = [];
  private storedLayer: number;
  private balance = 0n;

  /** @param members The visitor comes first. */
  constructor(
    private readonly members: readonly Member[],
    private readonly smesherSteps: Map<string, TimelineStep>,
  ) {
    this.storedLayer = lastGenesisLayer(members[0].chain.params);
    this.catchUp();
  }

  /** Call when what the visitor's node has executed is stored. */
  catchUp(): void {
    const { chain, signer, address } = this.members[0];
    const { mesh, params } = chain;
    // Tortoise can still revert these.
    const from = Math.min(this.storedLayer, mesh.verifiedLayer) - params.tortoise.hdist;
    while ((this.rewards.at(-1)?.layer ?? -Infinity) >= from) this.rewards.pop();
    for (let layer = from; layer <= mesh.executedLayer; layer++) {
      const own = mesh.layer(layer)?.outcome.rewards.find((reward) => reward.smesher === signer.id);
      if (own) this.rewards.push({ layer, paid: String(own.paid) });
    }
    this.storedLayer = mesh.executedLayer;
    this.balance = mesh.vm.account(address).balance;
  }

  /** The smesher's steps that are still worth showing, which a restart could not work out again. */
  recentSteps(nowMs: number): TimelineStep[] {
    const { layerMs, layersPerEpoch } = this.members[0].chain.params;
    const sinceMs = nowMs - EPOCHS_IN_TIMELINE * layersPerEpoch * layerMs;
    for (const [key, { endMs }] of this.smesherSteps)
      if (endMs !== null && endMs < sinceMs) this.smesherSteps.delete(key);
    return [...this.smesherSteps.values()];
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
      appliedLayer: this.storedLayer > lastGenesisLayer(params) ? this.storedLayer : null,
      visitor: {
        smesher: signer.id,
        address: formatAddress(address, params.hrp),
        units: units[0],
        balance: String(this.balance),
        startingBalance: String(params.genesisAccounts.get(address) ?? 0n),
      },
      timeline: [...this.recentSteps(nowMs), ...this.earningSteps(layer)].sort(
        (a, b) => a.startMs - b.startMs,
      ),
      rewards: [...this.rewards],
      smeshers,
      failure,
    };
  }

  private earningSteps(currentLayer: number): TimelineStep[] {
    const { layersPerEpoch } = this.members[0].chain.params;
    const first = currentLayer - EPOCHS_IN_TIMELINE * layersPerEpoch;
    const length = (EPOCHS_IN_TIMELINE + 1) * layersPerEpoch;
    return Array.from({ length }, (_, offset) => this.stepsOfLayer(first + offset, currentLayer)).flat();
  }

  private stepsOfLayer(layer: number, currentLayer: number): TimelineStep[] {
    const { chain, signer, node } = this.members[0];
    const { params } = chain;
    const cast = chain.index.ballotBy(signer.id, layer)?.eligibilities;
    const slots = cast ?? node.planOf(signer.id)?.slotsByLayer.get(layer);
    if (!slots) return [];
    const startMs = layerStartMs(params, layer);
    const proposedMs = startMs + params.hare.preroundDelayMs;
    const right = `layer ${layer} with ${counted(slots.length, 'slot')}`;
    const proposal = {
      key: `proposal/${layer}`,
      kind: 'proposal',
      startMs,
      endMs: proposedMs,
      fraction: null,
    } as const;
    if (cast) {
      const endMs = layerStartMs(params, layer + 1);
      return [
        { ...proposal, state: 'done', detail: `Proposed for ${right}.` },
        {
          key: `reward/${layer}`,
          kind: 'reward',
          startMs: proposedMs,
          endMs,
          fraction: null,
          ...this.payFor(layer),
        },
      ];
    }
    return layer < currentLayer
      ? [{ ...proposal, state: 'missed', detail: `No proposal went out for ${right}, so it pays nothing.` }]
      : [{ ...proposal, state: 'planned', detail: `Eligible for ${right}.` }];
  }

  private payFor(layer: number): Pick<TimelineStep, 'state' | 'detail'> {
    if (layer > this.storedLayer) return { state: 'running', detail: `Hare is agreeing on layer ${layer}.` };
    const latest = this.rewards.slice(layer - this.storedLayer - 1);
    const paid = latest.find((reward) => reward.layer === layer)?.paid;
    if (paid)
      return { state: 'done', detail: `The block of layer ${layer} paid ${formatSmh(BigInt(paid))} SMH.` };
    const why = this.members[0].chain.mesh.layer(layer)?.block
      ? 'has a block without your proposal'
      : 'is empty';
    return { state: 'missed', detail: `Layer ${layer} ${why}, so it pays nothing.` };
  }
}
