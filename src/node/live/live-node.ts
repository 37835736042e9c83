/**
 * A node at the tip of a network: it judges gossip, and each layer runs hare, builds and certifies the block, and
 * proposes for its identities. With no identity it observes. It fetches what the objects that it hears of
 * depend on, and leaves anything else that it has missed to sync.
 */
import { type MalfeasanceProof, malfeasanceGossipCodec } from '../../protocol/activation/malfeasance/wire.ts';
import { epochOf, lastGenesisLayer, layerStartMs } from '../../protocol/calendar.ts';
import { decode, encode } from '../../protocol/codec/scale.ts';
import type { Signer } from '../../protocol/crypto/signing.ts';
import { MeshlightError, type ObjectKind } from '../../protocol/errors.ts';
import type { BlockId, NodeId, ProposalId } from '../../protocol/ids.ts';
import { BeaconService } from '../consensus/beacon-service.ts';
import { CertifierService } from '../consensus/certifier-service.ts';
import { HareService } from '../consensus/hare-service.ts';
import type { Cancel, Clock, ObjectServer } from '../ports.ts';
import { asGossipVerdict } from './blame.ts';
import { BlockMaker } from './block-maker.ts';
import { CheckLanes } from './check-lanes.ts';
import { Dependencies, type ObjectSource } from './dependencies.ts';
import type { LiveChain } from './live-chain.ts';
import { ProposalInbox } from './proposal-inbox.ts';
import { type EpochPlan, Proposer, type ProposerPorts } from './proposer.ts';
import { TOPICS } from './topics.ts';

export interface LiveNodeOptions extends ProposerPorts {
  readonly clock: Clock;
  readonly signers: readonly Signer[];
  /** Makes this node's objects available, and gives access to those of its peers. */
  share(serve: ObjectServer): ObjectSource;
  /** How long after a layer starts to propose, for the sake of peers whose clocks are behind. */
  readonly proposalDelayMs?: number;
  /** Asked as each layer starts. False sits the layer out. */
  beginLayer?(layer: number): boolean;
  /** Awaited between the steps of long work. */
  breathe?(): Promise<void>;
  /** A duty that could not be done. The node carries on. */
  onProblem(layer: number, problem: MeshlightError): void;
}

const BLOCKS_PER_BATCH = 16;

export class LiveNode {
  readonly dependencies: Dependencies;
  private readonly inbox: ProposalInbox;
  private readonly blockMaker: BlockMaker;
  private readonly checks = new CheckLanes();
  /** The services read this list as they go. */
  private readonly signers: Signer[] = [];
  private readonly proposers = new Map<NodeId, Proposer>();
  private readonly hare: HareService;
  private readonly certifier: CertifierService;
  private readonly beacon: BeaconService;
  private readonly subscriptions: Cancel[] = [];
  /** Our handlers pass these although we know them already, since peers may not. */
  private readonly announced = new WeakSet<Uint8Array>();
  private cancelTick: Cancel | undefined;
  private cancelProposals: Cancel | undefined;

  constructor(
    readonly chain: LiveChain,
    private readonly options: LiveNodeOptions,
  ) {
    const source = options.share((kind, id) => this.wireBytes(kind, id));
    this.dependencies = new Dependencies(chain, source, () => this.breathe());
    this.inbox = new ProposalInbox(chain, this.dependencies, source);
    this.blockMaker = new BlockMaker(chain, (layer, id) => this.adoptBlock(layer, id));
    this.setSigners(options.signers);

    const { params, verifier, oracle, index: view } = chain;
    const shared = { ...options, signers: this.signers, params, verifier, oracle, view };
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
      onBeacon: (epoch, beacon) => chain.beacons.noteRun(epoch, beacon),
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
    this.cancelProposals?.();
    for (const unsubscribe of this.subscriptions.splice(0)) unsubscribe();
    for (const service of [this.hare, this.certifier, this.beacon, this.checks]) service.stop();
  }

  setSigners(signers: readonly Signer[]): void {
    this.signers.splice(0, Infinity, ...signers);
    for (const signer of signers)
      if (!this.proposers.has(signer.id))
        this.proposers.set(signer.id, new Proposer(this.chain, signer, this.options));
  }

  wireBytes(kind: ObjectKind, id: string): Uint8Array | undefined {
    return kind === 'proposal' ? this.inbox.wireBytes(id) : this.chain.wireBytes(kind, id);
  }

  async breathe(): Promise<void> {
    await this.options.breathe?.();
  }

  /** Tallies the layer and executes what is decided, fetching the blocks that it lacks. */
  async advance(layer: number): Promise<void> {
    const { chain } = this;
    // A node that has not met the network yet must not fix tortoise's view of epochs of which it knows nothing.
    if (chain.checked.atxs === 0) return;
    const missing = chain.advance(layer);
    for (let start = 0; start < missing.length; start += BLOCKS_PER_BATCH) {
      const batch = missing.slice(start, start + BLOCKS_PER_BATCH);
      await this.dependencies.obtain('block', batch);
      if (!batch.some((id) => chain.holds('block', id))) break;
      chain.advance(layer);
    }
    await this.attempt(layer, () => this.blockMaker.buildWaiting());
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

  /** For one that the pool holds already. */
  repeatTransaction(raw: Uint8Array): Promise<void> {
    return this.announce(TOPICS.transaction, raw.slice());
  }

  private listen(): void {
    const { chain, checks, dependencies, inbox } = this;
    const on = (topic: string, accept: (data: Uint8Array, from?: string) => Promise<boolean>): Cancel =>
      this.options.gossip.subscribe(topic, async (data, from) => {
        const isNew = await accept(data, from).catch((error) => Promise.reject(asGossipVerdict(error)));
        if (!isNew && !this.announced.has(data))
          throw new MeshlightError('gossip.known', 'it is known already');
      });
    this.subscriptions.push(
      on(TOPICS.atx, (data, from) =>
        dependencies.resolving(() => chain.acceptAtx(data, (check) => checks.run(from, check)), from),
      ),
      on(TOPICS.proposal, (data, from) => inbox.accept(data, from)),
      on(TOPICS.malfeasance, (data, from) =>
        checks.run(from, async () => chain.acceptMalfeasance(decode(malfeasanceGossipCodec, data))),
      ),
      this.options.gossip.subscribe(TOPICS.transaction, (data) => {
        if (!this.announced.has(data)) chain.acceptPendingTx(chain.readTransaction(data));
      }),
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
    const takesPart = this.options.beginLayer?.(layer) ?? true;
    if (!takesPart || layer <= lastGenesisLayer(params)) return;
    this.chain.beacons.settle();
    if (layer % params.layersPerEpoch === 0) this.beacon.runEpoch(epochOf(params, layer));
    this.hare.runLayer(layer);
    for (const holder of [this.inbox, this.blockMaker])
      holder.forgetBefore(layer - params.tortoise.zdist - 1);
    // A task of its own, so that a block which is slow to come does not hold the proposal up.
    const proposalMs = layerStartMs(params, layer) + (this.options.proposalDelayMs ?? 0);
    this.cancelProposals = this.options.clock.schedule(proposalMs, () => this.propose(layer));
    await this.attempt(layer, () => this.advance(layer));
  }

  private async propose(layer: number): Promise<void> {
    for (const { id } of [...this.signers]) {
      if (this.chain.currentLayer === layer)
        await this.attempt(layer, async () => this.proposers.get(id)?.propose(layer));
    }
  }

  private async takeOutput(layer: number, ids: readonly ProposalId[]): Promise<void> {
    await this.blockMaker.add(layer, { ids, proposals: await this.inbox.gather(layer, ids) });
  }

  private async adoptBlock(layer: number, id: BlockId): Promise<void> {
    // A certificate outranks our own hare.
    if (!this.chain.certificateOf(layer)) this.chain.noteHareResult(layer, id);
    await Promise.all([this.advance(layer), this.certifier.certify(layer, id)]);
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
