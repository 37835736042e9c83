/** Makes one identity's proposal in each layer for which it has drawn a slot. */
import { epochOf, firstLayerOf } from '../../protocol/calendar.ts';
import { encode } from '../../protocol/codec/scale.ts';
import {
  buildProposal,
  checkActiveSet,
  chooseActiveSet,
  type Eligibility,
  eligibleLayers,
  meshHashToPropose,
  slotsFor,
} from '../../protocol/consensus/ballots/index.ts';
import { citationsIn } from '../../protocol/consensus/committee/electorate.ts';
import type { Opinion } from '../../protocol/consensus/tortoise/index.ts';
import {
  activeSetCodec,
  type Ballot,
  ballotIdOf,
  type EpochData,
  proposalCodec,
} from '../../protocol/consensus/wire.ts';
import type { Signer } from '../../protocol/crypto/signing.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import type { AtxId } from '../../protocol/ids.ts';
import { publishOnce } from '../consensus/publish-once.ts';
import type { Gossip, SigningJournal } from '../ports.ts';
import type { LiveChain } from './live-chain.ts';
import { TOPICS } from './topics.ts';

export interface EpochPlan {
  readonly epoch: number;
  readonly atxId: AtxId;
  readonly epochData: EpochData;
  readonly slotsByLayer: ReadonlyMap<number, readonly Eligibility[]>;
}

export interface ProposerPorts {
  readonly gossip: Gossip;
  readonly journal: SigningJournal;
  /** Uniform in [0, 1). */
  random(): number;
}

export class Proposer {
  private latestPlan: EpochPlan | null = null;

  constructor(
    private readonly chain: LiveChain,
    private readonly signer: Signer,
    private readonly ports: ProposerPorts,
  ) {}

  /** For the last epoch in which the identity could draw its slots. */
  get plan(): EpochPlan | null {
    return this.latestPlan;
  }

  /** Call once the layer has been tallied. */
  async propose(layer: number): Promise<void> {
    const { chain, signer } = this;
    const plan = this.planFor(layer);
    const eligibilities = plan?.slotsByLayer.get(layer);
    if (!plan || !eligibilities || chain.index.isMalicious(signer.id)) return;
    // Our own ballot comes back from the log, or from a copy of this identity that runs elsewhere.
    if (chain.index.ballotBy(signer.id, layer)) return;

    await publishOnce(this.ports, TOPICS.proposal, `proposal/${signer.id}/${layer}`, () => {
      const opinion = this.opinionIn(layer);
      const { ids: txIds, handle } = chain.pool.pick(eligibilities.length, this.ports.random);
      handle.dispose();
      const first = this.referenceBallot(plan.epoch);
      const proposal = buildProposal(signer, {
        layer,
        atxId: plan.atxId,
        reference: first ? ballotIdOf(first) : plan.epochData,
        eligibilities,
        opinion,
        txIds,
        meshHash: meshHashToPropose(chain.params, chain.mesh, layer),
      });
      return encode(proposalCodec, proposal);
    });
  }

  private planFor(layer: number): EpochPlan | null {
    const { params, index } = this.chain;
    const epoch = epochOf(params, layer);
    const plan = this.latestPlan;
    // Until the first ballot is out, a change of beacon draws the slots anew.
    if (
      plan?.epoch === epoch &&
      (plan.epochData.beacon === index.beacon(epoch) || this.referenceBallot(epoch))
    )
      return plan;
    const atx = index.activationActingIn(epoch, this.signer.id);
    const epochData =
      atx && (this.referenceBallot(epoch)?.epochData ?? this.draftEpochData(layer, atx.weight));
    if (!atx || !epochData) return null;
    const slotsByLayer = eligibleLayers(this.signer, params, { ...epochData, epoch, vrfNonce: atx.vrfNonce });
    return (this.latestPlan = { epoch, atxId: atx.id, epochData, slotsByLayer });
  }

  private draftEpochData(layer: number, weight: bigint): EpochData | undefined {
    const { params, index } = this.chain;
    const epoch = epochOf(params, layer);
    const beacon = index.beacon(epoch);
    if (beacon === undefined) return undefined;
    const set = chooseActiveSet(params, index, epoch, layer) ?? this.setOfLastResort(epoch, layer);
    if (!set) return undefined;
    this.chain.acceptActiveSet(encode(activeSetCodec, set));
    return { activeSetHash: set.hash, beacon, slots: slotsFor(params, epoch, weight, set.weight) };
  }

  /**
   * Go waits for the epoch's first block, which never comes if everyone's ATXs were late. Any set is valid, so after
   * one layer we follow the heaviest that a ballot cites, or else cite all that we know.
   */
  private setOfLastResort(epoch: number, layer: number): ReturnType<typeof chooseActiveSet> {
    const { params, index } = this.chain;
    if (layer === firstLayerOf(params, epoch)) return undefined;
    const cited = citationsIn(index, epoch)
      .map(({ setHash }) => index.activeSet(setHash) ?? [])
      .filter(([first]) => index.activation(first)?.publishEpoch === epoch - 1);
    const known = index
      .activationsActingIn(epoch)
      .flatMap(({ id, smesher }) => (index.isMalicious(smesher) ? [] : id));
    const sets = (cited.length > 0 ? cited : [known.sort()])
      .filter((atxIds) => atxIds.length > 0)
      .map((atxIds) => checkActiveSet(index, { epoch, atxIds: [...atxIds] }));
    return sets.filter(({ weight }) => weight > 0n).sort((a, b) => Number(b.weight - a.weight))[0];
  }

  /**
   * After an outage hare may have no committee until ballots name one, while the ballots need hare's coin for the
   * blocks that nobody voted on. Go stops there. We then vote for the blocks that we hold.
   */
  private opinionIn(layer: number): Opinion {
    const { chain } = this;
    try {
      return chain.mesh.tortoise.encodeVotes(layer);
    } catch (error) {
      if (!(error instanceof MeshlightError && error.code === 'tortoise.no-coin')) throw error;
      chain.noteCoin(layer - 1, true);
      return chain.mesh.tortoise.encodeVotes(layer);
    }
  }

  private referenceBallot(epoch: number): Ballot | undefined {
    return this.chain.index.referenceBallots(epoch).find((ballot) => ballot.smesher === this.signer.id);
  }
}
