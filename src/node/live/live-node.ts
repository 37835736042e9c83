/**
 * A node at the tip of a network: it judges gossip, and each layer runs hare, builds and certifies the block, and
 * proposes for its identities. With no identity it observes. It assumes that it has missed nothing but what
 * the objects that it hears of depend on.
 */
import { type MalfeasanceProof, malfeasanceGossipCodec } from '../../protocol/activation/malfeasance/wire.ts';
import { epochOf, lastGenesisLayer, layerStartMs } from '../../protocol/calendar.ts';
import { decode, encode } from '../../protocol/codec/scale.ts';
import type { Signer } from '../../protocol/crypto/signing.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import type { BlockId, NodeId, ProposalId } from '../../protocol/ids.ts';
import { BeaconService } from '../consensus/beacon-service.ts';
import { CertifierService } from '../consensus/certifier-service.ts';
import { HareService } from '../consensus/hare-service.ts';
import type { Cancel, Clock, Fetcher, ObjectServer } from '../ports.ts';
import { BlockMaker } from './block-maker.ts';
import { Dependencies } from './dependencies.ts';
import type { LiveChain } from './live-chain.ts';
import { ProposalInbox } from './proposal-inbox.ts';
import { type EpochPlan, Proposer, type ProposerPorts } from './proposer.ts';
import { TOPICS } from './topics.ts';

export interface LiveNodeOptions extends ProposerPorts {
  readonly clock: Clock;
  readonly signers: readonly Signer[];
  /** Makes this node's objects available, and gives access to those of its peers. */
  share(serve: ObjectServer): Fetcher;
  /** A duty that could not be done. The node carries on. */
  onProblem(layer: number, problem: MeshlightError): void;
}

export class LiveNode {
  private readonly dependencies: Dependencies;
  private readonly inbox: ProposalInbox;
  private readonly blockMaker: BlockMaker;
  private readonly proposers: ReadonlyMap<NodeId, Proposer>;
  private readonly hare: HareService;
  private readonly certifier: CertifierService;
  private readonly beacon: BeaconService;
  private readonly subscriptions: Cancel[] = [];
  /** Our handlers pass these although we know them already, since peers may not. */
  private readonly announced = new WeakSet<Uint8Array>();
  private cancelTick: Cancel | undefined;

  constructor(
    readonly chain: LiveChain,
    private readonly options: LiveNodeOptions,
  ) {
    const fetcher = options.share((kind, id) =>
      kind === 'proposal' ? this.inbox.wireBytes(id) : chain.wireBytes(kind, id),
    );
    this.dependencies = new Dependencies(chain, fetcher);
    this.inbox = new ProposalInbox(chain, this.dependencies, fetcher);
    this.blockMaker = new BlockMaker(chain, (layer, id) => this.adoptBlock(layer, id));
    this.proposers = new Map(
      options.signers.map((signer) => [signer.id, new Proposer(chain, signer, options)]),
    );

    const { params, verifier, oracle, index: view } = chain;
    const shared = { ...options, params, verifier, oracle, view };
    this.hare = new HareService({
      ...shared,
      proposalsOf: (layer) => this.inbox.ofLayer(layer),
      onOutput: (layer, ids) => this.attempt(layer, () => this.takeOutput(layer, ids)),
      onFailure: (layer) =>
        options.onProblem(layer, new MeshlightError('hare.failed', 'hare reached no agreement')),
      onCoin: (layer, coin) => chain.noteCoin(layer, coin),
      onEquivocation: (proof) => this.announceMalfeasance(proof),
    });
    this.certifier = new CertifierService({
      ...shared,
      onCertificate: (_, certificate) => chain.noteCertificate(certificate),
    });
    this.beacon = new BeaconService({
      ...shared,
      onBeacon: (epoch, beacon) => chain.noteBeacon(epoch, beacon),
      onFailure: (epoch, reason) =>
        options.onProblem(
          chain.currentLayer,
          new MeshlightError('beacon.failed', `the beacon protocol gave epoch ${epoch} no beacon: ${reason}`),
        ),
    });
    chain.onDetected = (proof) => void options.clock.schedule(0, () => this.announceMalfeasance(proof));
    this.listen();
  }

  /** Takes up its duties from the first layer that starts now or later. */
  start(): void {
    const { params, currentLayer } = this.chain;
    const hasBegun = this.options.clock.now() > layerStartMs(params, currentLayer);
    this.scheduleLayer(hasBegun ? currentLayer + 1 : currentLayer);
  }

  stop(): void {
    this.cancelTick?.();
    for (const unsubscribe of this.subscriptions.splice(0)) unsubscribe();
    for (const service of [this.hare, this.certifier, this.beacon]) service.stop();
  }

  planOf(smesher: NodeId): EpochPlan | null {
    return this.proposers.get(smesher)?.plan ?? null;
  }

  /** Peers fetch the PoET proof from us. */
  async publishAtx(atx: Uint8Array, poetProof: Uint8Array): Promise<void> {
    this.chain.acceptPoet(poetProof);
    await this.announce(TOPICS.atx, atx);
  }

  /** Throws what the pool refuses it with. */
  async publishTransaction(raw: Uint8Array): Promise<void> {
    await this.options.gossip.publish(TOPICS.transaction, raw);
  }

  private listen(): void {
    const { chain, dependencies, inbox } = this;
    const on = (topic: string, accept: (data: Uint8Array) => Promise<boolean>): Cancel =>
      this.options.gossip.subscribe(topic, async (data) => {
        const isNew = await accept(data);
        if (!isNew && !this.announced.has(data))
          throw new MeshlightError('gossip.known', 'it is known already');
      });
    this.subscriptions.push(
      on(TOPICS.atx, (data) => dependencies.resolving(() => chain.acceptAtx(data))),
      on(TOPICS.proposal, (data) => inbox.accept(data)),
      on(TOPICS.malfeasance, (data) => chain.acceptMalfeasance(decode(malfeasanceGossipCodec, data))),
      this.options.gossip.subscribe(TOPICS.transaction, (data) =>
        chain.acceptPendingTx(chain.readTransaction(data)),
      ),
    );
  }

  private async announce(topic: string, data: Uint8Array): Promise<void> {
    this.announced.add(data);
    await this.options.gossip.publish(topic, data);
  }

  private announceMalfeasance(proof: MalfeasanceProof): Promise<void> {
    const data = encode(malfeasanceGossipCodec, proof);
    return this.attempt(this.chain.currentLayer, () => this.announce(TOPICS.malfeasance, data));
  }

  private scheduleLayer(layer: number): void {
    const startMs = layerStartMs(this.chain.params, layer);
    // After a sleep the clock names a later layer than the one that was awaited.
    this.cancelTick = this.options.clock.schedule(startMs, () => this.runLayer(this.chain.currentLayer));
  }

  private async runLayer(layer: number): Promise<void> {
    const { params } = this.chain;
    this.scheduleLayer(layer + 1);
    if (layer <= lastGenesisLayer(params)) return;
    if (layer % params.layersPerEpoch === 0) this.beacon.runEpoch(epochOf(params, layer));
    this.hare.runLayer(layer);
    for (const holder of [this.inbox, this.blockMaker])
      holder.forgetBefore(layer - params.tortoise.zdist - 1);
    await this.attempt(layer, () => this.advance(layer));
    await this.attempt(layer, () => this.blockMaker.buildWaiting());
    for (const proposer of this.proposers.values()) await this.attempt(layer, () => proposer.propose(layer));
  }

  private async takeOutput(layer: number, ids: readonly ProposalId[]): Promise<void> {
    await this.blockMaker.add(layer, { ids, proposals: await this.inbox.gather(layer, ids) });
  }

  private async adoptBlock(layer: number, id: BlockId): Promise<void> {
    this.chain.noteHareResult(layer, id);
    await this.advance(layer);
    await this.certifier.certify(layer, id);
  }

  private async advance(layer: number): Promise<void> {
    let hasGained = false;
    for (const id of this.chain.advance(layer))
      if (await this.dependencies.obtain('block', id)) hasGained = true;
    if (hasGained) this.chain.advance(layer);
  }

  private async attempt(layer: number, duty: () => Promise<void>): Promise<void> {
    try {
      await duty();
    } catch (error) {
      if (!(error instanceof MeshlightError)) throw error;
      this.options.onProblem(layer, error);
    }
  }
}
