/**
 * A full node on a real network: it syncs, follows the tip, serves its peers, and smeshes if asked to.
 * It trusts the network's parameters and its own store and clock. Only one may be open on a store for one network.
 */
import { fingerprintOf } from '../../protocol/config/index.ts';
import { invariant, MeshlightError } from '../../protocol/errors.ts';
import type { TxId } from '../../protocol/ids.ts';
import { Accounts } from '../accounts/accounts.ts';
import { writeArchive } from '../archive/index.ts';
import { createBreather } from '../breather.ts';
import type { Network } from '../chain/chain.ts';
import { describeChain } from '../chain/describe.ts';
import type { Host } from '../host.ts';
import { ChainLog } from '../live/chain-log.ts';
import { LiveChain } from '../live/live-chain.ts';
import { LiveNode } from '../live/live-node.ts';
import type { Link } from '../peers.ts';
import type { PoetClient } from '../poet/client.ts';
import type { Cancel, Gossip } from '../ports.ts';
import type { LabelSource } from '../post/index.ts';
import type { ChainReport } from '../report.ts';
import { createChainServer } from '../sync/chain-server.ts';
import { PeerFetcher } from '../sync/peer-fetcher.ts';
import { PeerSet } from '../sync/peer-set.ts';
import { Syncer } from '../sync/syncer.ts';
import { describeAccount, describeTip, executionEvent, phaseOf } from './describe-node.ts';
import { archiveObjects } from './export.ts';
import { Layout } from './layout.ts';
import { NodeStore } from './node-store.ts';
import { Outbox } from './outbox.ts';
import { PrunedJournal } from './pruned-journal.ts';
import { Smeshing, type SmeshingOptions } from './smeshing.ts';
import type { AccountStatus, NodeEvent, NodePhase, NodeProblem, NodeStatus } from './status.ts';
import { TaskClock } from './task-clock.ts';

export interface NetworkNodeOptions {
  /** `config` is the go-spacemesh config that `params` was read from, for exports. */
  readonly network: Network & { readonly config: unknown };
  /** It stays the caller's to start and stop. */
  readonly link: Link;
  readonly poets: readonly PoetClient[];
  /** Makes labels in place of the host's compute, also for smeshing that resumes by itself. */
  readonly labels?: LabelSource;
  /** At most ten times a second, and at once when the node stops. */
  readonly onStatus?: (status: NodeStatus) => void;
  readonly onEvent?: (event: NodeEvent) => void;
}

const STATUS_DELAY_MS = 100;
const FLUSH_DELAY_MS = 100;
const PROBLEMS_KEPT = 20;
/** Go ignores a proposal for good if its own clock says that the layer has not begun. */
const MAX_PROPOSAL_DELAY_MS = 2000;

export class NetworkNode {
  /** For a wallet. */
  readonly accounts: Accounts;
  private readonly stopping = new AbortController();
  private readonly clock: TaskClock;
  private readonly store: NodeStore;
  private readonly journal: PrunedJournal;
  private readonly live: LiveNode;
  private readonly syncer: Syncer;
  private readonly smeshing: Smeshing;
  private readonly outbox: Outbox;
  private readonly tellStatusSoon: () => void;
  private readonly problems: NodeProblem[] = [];
  private unwatchPeers: Cancel | null = null;
  private toldPhase: NodePhase = 'stopped';
  private failure: string | null = null;
  private stopped: Promise<void> | null = null;

  private constructor(
    host: Host,
    readonly chain: LiveChain,
    layout: Layout,
    private readonly options: NetworkNodeOptions,
  ) {
    const { params } = chain;
    const { signal } = this.stopping;
    const onError = (error: unknown): void => void this.noteProblem(error);
    const onEvent = (event: NodeEvent): void => this.emit(event);
    const clock = (this.clock = new TaskClock(host.clock, signal, onError));
    const store = (this.store = new NodeStore(host.store, chain.log, (error) => this.fail(error)));
    const peers = new PeerSet(options.link, clock, onEvent);
    const hasDuties = (): boolean => this.hasDuties;
    this.tellStatusSoon = clock.coalesced(STATUS_DELAY_MS, () => this.tellStatus());
    this.journal = new PrunedJournal(params, store, layout);
    this.live = new LiveNode(chain, {
      clock,
      journal: this.journal,
      signers: [],
      gossip: this.gossipOnceSynced(options.link.gossip),
      share: () => new PeerFetcher(peers),
      random: () => new Uint32Array(host.randomBytes(4).slice().buffer)[0] / 2 ** 32,
      proposalDelayMs: Math.min(MAX_PROPOSAL_DELAY_MS, params.hare.preroundDelayMs / 4),
      beginLayer: (layer) => this.beginLayer(layer),
      breathe: createBreather(clock, signal),
      onProblem: (layer, problem) => this.noteProblem(problem, layer),
    });
    const { live } = this;
    const onChange = this.tellStatusSoon;
    this.syncer = new Syncer({ live, peers, clock, hasDuties, onChange, onEvent });
    this.outbox = new Outbox(live, store, layout.outbox);
    this.accounts = new Accounts(chain, {
      demandCurrent: () => this.demandSynced(),
      publish: (raw) => this.submitTransaction(raw),
      repeat: (raw) => live.repeatTransaction(raw),
    });
    this.smeshing = new Smeshing({
      ...options,
      host: { ...host, store, clock },
      layout,
      live,
      syncer: this.syncer,
      onStep: (step) => onEvent({ type: 'step', step }),
      onError,
    });
    chain.log.onAppend = clock.coalesced(FLUSH_DELAY_MS, () => store.flush());
    chain.onExecuted = (layer) => onEvent(executionEvent(layer));
    chain.onReverted = (toLayer) => onEvent({ type: 'reverted', toLayer });
  }

  /** Reads back what is stored. Nothing is sent, served or signed before `start`. */
  static async open(host: Host, options: NetworkNodeOptions): Promise<NetworkNode> {
    const { network } = options;
    const layout = new Layout(fingerprintOf(network.params, network.beacons));
    const chain = new LiveChain(network, host, await ChainLog.load(host.store, layout.log));
    await chain.replay(createBreather(host.clock));
    const node = new NetworkNode(host, chain, layout, options);
    try {
      await node.journal.load();
      await node.smeshing.load();
      await node.outbox.load();
    } catch (error) {
      node.live.stop();
      throw error;
    }
    return node;
  }

  start(): void {
    invariant(!this.unwatchPeers && !this.stopped, 'a node is started once');
    const { link } = this.options;
    link.serve(createChainServer(this.live));
    this.unwatchPeers = link.onPeersChanged(() => {
      this.syncer.notePeers();
      this.tellStatusSoon();
    });
    this.syncer.start();
    this.live.start();
    this.clock.schedule(0, () => this.smeshing.resume());
    this.tellStatus();
  }

  /** For good: to go on, open the node again. All is stored once it resolves, and the chain can still be read. */
  stop(): Promise<void> {
    return (this.stopped ??= this.shutDown());
  }

  status(): NodeStatus {
    const { chain, syncer } = this;
    const peers = this.options.link.peers().length;
    const isRunning = this.unwatchPeers !== null && !this.stopping.signal.aborted;
    const phase = isRunning ? phaseOf(chain, syncer, peers, this.hasDuties) : 'stopped';
    return {
      ...describeTip(chain),
      phase,
      sync: phase === 'syncing' ? syncer.progress : null,
      peers,
      nowMs: this.clock.now(),
      smesher: this.smeshing.status(),
      problems: [...this.problems],
      failure: this.failure,
    };
  }

  report(): ChainReport {
    return describeChain(this.chain);
  }

  /** An archive of the chain as it is at this call. */
  export({ gzip = true } = {}): AsyncGenerator<Uint8Array<ArrayBuffer>> {
    return writeArchive(this.options.network, archiveObjects(this.chain), { gzip });
  }

  /** @param address In bech32. */
  account(address: string): AccountStatus {
    return describeAccount(this.chain, address);
  }

  /** Throws what the pool refuses it with. It is sent again from time to time while it is pending. */
  async submitTransaction(raw: Uint8Array): Promise<TxId> {
    this.demandSynced();
    const id = await this.outbox.send(raw);
    this.tellStatusSoon();
    return id;
  }

  /** The operator's word, which overrides the protocol's and the ballots'. @param beacon 4 bytes in hex. */
  supplyBeacon(epoch: number, beacon: string): void {
    this.chain.beacons.supply(epoch, beacon);
  }

  /** Gives the smesher's id. It runs once the node has started, and after every restart until `stopSmeshing`. */
  async startSmeshing(options: SmeshingOptions): Promise<string> {
    if (this.stopped) throw new MeshlightError('node.stopped', 'the node has stopped');
    const id = await this.smeshing.start(options);
    this.tellStatusSoon();
    return id;
  }

  /** The key and the PoST data stay. */
  async stopSmeshing(): Promise<void> {
    await this.smeshing.stop();
    this.tellStatusSoon();
  }

  private get hasDuties(): boolean {
    return this.smeshing.signersIn(this.chain.currentLayer).length > 0;
  }

  /** Says whether the node takes part in the layer. */
  private beginLayer(layer: number): boolean {
    const { layersPerEpoch } = this.chain.params;
    this.live.setSigners(this.smeshing.signersIn(layer));
    this.tellStatusSoon();
    if (!this.syncer.isAtTip) return false;
    this.clock.schedule(0, () => this.outbox.resend(layer));
    if (layer % layersPerEpoch === layersPerEpoch - 1)
      this.clock.schedule(0, () => this.journal.forgetBefore(layer + 1 - 2 * layersPerEpoch));
    return true;
  }

  /** As in Go, a node that is behind neither judges nor forwards. Sync fetches what it passes over. */
  private gossipOnceSynced(gossip: Gossip): Gossip {
    return {
      publish: (topic, data) => gossip.publish(topic, data),
      subscribe: (topic, handler) =>
        gossip.subscribe(topic, async (data, from) => {
          this.demandSynced();
          try {
            await handler(data, from);
          } catch (error) {
            throw error instanceof MeshlightError ? error : this.noteProblem(error);
          }
        }),
    };
  }

  private demandSynced(): void {
    if (this.stopping.signal.aborted) throw new MeshlightError('node.stopped', 'the node has stopped');
    if (!this.syncer.isSynced)
      throw new MeshlightError('node.not-synced', 'the node has not caught up with the network yet');
  }

  private noteProblem(error: unknown, layer = this.chain.currentLayer): MeshlightError {
    const typed =
      error instanceof MeshlightError ? error : new MeshlightError('node.internal', String(error));
    if (this.stopping.signal.aborted) return typed;
    const problem = { atMs: this.clock.now(), layer, code: typed.code, message: typed.message };
    if (this.problems.push(problem) > PROBLEMS_KEPT) this.problems.shift();
    this.emit({ type: 'problem', problem });
    return typed;
  }

  private fail({ message }: MeshlightError): void {
    this.failure = message;
    this.emit({ type: 'failure', message });
    void this.stop();
  }

  private async shutDown(): Promise<void> {
    this.stopping.abort();
    this.unwatchPeers?.();
    this.live.stop();
    await this.smeshing.close();
    await this.store.close();
    this.tellStatus();
  }

  private emit(event: NodeEvent): void {
    this.options.onEvent?.(event);
    this.tellStatusSoon();
  }

  private tellStatus(): void {
    const status = this.status();
    if (status.phase !== this.toldPhase) this.options.onEvent?.({ type: 'phase', phase: status.phase });
    this.toldPhase = status.phase;
    this.options.onStatus?.(status);
  }
}
