/** Runs hare for each layer: keeps the rounds on time, checks what peers say, and speaks for our signers, if any. */
import { hareEquivocation } from '../../protocol/activation/malfeasance/detect.ts';
import type { MalfeasanceProof } from '../../protocol/activation/malfeasance/wire.ts';
import { lastGenesisLayer } from '../../protocol/calendar.ts';
import { decode, encode } from '../../protocol/codec/scale.ts';
import type { CommitteeOracle } from '../../protocol/consensus/committee/oracle.ts';
import {
  checkHareSignature,
  hareMessageCodec,
  signHareMessage,
  type Statement,
  voteOf,
} from '../../protocol/consensus/hare/message.ts';
import { preroundProposals, type PreroundView } from '../../protocol/consensus/hare/preround.ts';
import {
  committeeSizeIn,
  iterationOf,
  phaseOf,
  PREROUND,
  roundStartMs,
  seatsDrawnIn,
} from '../../protocol/consensus/hare/rounds.ts';
import { HareSession } from '../../protocol/consensus/hare/session.ts';
import type { Proposal } from '../../protocol/consensus/wire.ts';
import type { Signer, Verifier } from '../../protocol/crypto/signing.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import type { ProposalId } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import type { Cancel, Clock, Gossip, SigningJournal } from '../ports.ts';
import { publishOnce } from './publish-once.ts';

export interface HareServiceOptions {
  readonly params: NetworkParams;
  readonly verifier: Verifier;
  readonly oracle: CommitteeOracle;
  readonly view: PreroundView;
  readonly clock: Clock;
  readonly gossip: Gossip;
  readonly journal: SigningJournal;
  /** Read as each layer starts. With none, the node only listens. */
  readonly signers: readonly Signer[];
  /** The validated proposals of the layer so far. */
  proposalsOf(layer: number): readonly Proposal[];
  /** The set may be empty, and may name proposals that have not reached this node. */
  onOutput(layer: number, proposalIds: readonly ProposalId[]): void | Promise<void>;
  /** The iterations ran out. A layer that was started gets either this or an output. */
  onFailure(layer: number): void | Promise<void>;
  onCoin(layer: number, coin: boolean): void | Promise<void>;
  onEquivocation(proof: MalfeasanceProof): void | Promise<void>;
}

interface Run {
  readonly layer: number;
  readonly session: HareSession;
  readonly signers: readonly Signer[];
  cancelNextRound?: Cancel;
}

/** A message that is later than this has no grade left. */
const STALE_AFTER_ROUNDS = 5;

export class HareService {
  private readonly runs = new Map<number, Run>();
  private readonly unsubscribe: Cancel;
  private stopped = false;

  constructor(private readonly options: HareServiceOptions) {
    this.unsubscribe = options.gossip.subscribe(options.params.hare.topic, (data) => this.receive(data));
  }

  /** Call as the layer starts. Returns false, and no callback follows, if the layer has no hare or no beacon. */
  runLayer(layer: number): boolean {
    const { params, oracle, clock, signers } = this.options;
    const { hare } = params;
    const hasHare =
      layer > lastGenesisLayer(params) && layer >= hare.enableLayer && layer < hare.disableLayer;
    if (this.stopped || !hasHare || !oracle.hasBeacon(layer)) return false;
    if (this.runs.has(layer)) return true;

    oracle.beginLayer(layer);
    // A node that comes in after the preround, as on a restart, has missed messages and lost its locks.
    const isInTime = clock.now() < roundStartMs(params, layer, PREROUND) + hare.roundMs;
    const session = new HareSession(committeeSizeIn(hare, layer), hare.iterationsLimit);
    const run = { layer, session, signers: isInTime ? [...signers] : [] };
    this.runs.set(layer, run);
    this.scheduleNextRound(run);
    return true;
  }

  stop(): void {
    if (!this.stopped) this.unsubscribe();
    this.stopped = true;
    for (const run of this.runs.values()) run.cancelNextRound?.();
    this.runs.clear();
  }

  private scheduleNextRound(run: Run): void {
    const { params, clock } = this.options;
    const startMs = roundStartMs(params, run.layer, run.session.dueRound);
    run.cancelNextRound = clock.schedule(startMs, () => this.runRound(run, startMs));
  }

  private async runRound(run: Run, startMs: number): Promise<void> {
    const { options } = this;
    const { layer, session } = run;
    const round = session.dueRound;
    const { statement, coin, output, end } = session.step();
    try {
      const isStale = options.clock.now() > startMs + STALE_AFTER_ROUNDS * options.params.hare.roundMs;
      if (!isStale) await this.speak(run, round, round === PREROUND ? this.openingStatement(run) : statement);
    } finally {
      // Before the callbacks, so that building a block does not hold up the iteration that helps others decide.
      if (end) this.runs.delete(layer);
      else if (!this.stopped) this.scheduleNextRound(run);
    }
    if (this.stopped) return;
    if (coin !== null) await options.onCoin(layer, coin);
    if (output) await options.onOutput(layer, output);
    if (end === 'failed') await options.onFailure(layer);
  }

  private openingStatement({ layer, signers }: Run): Statement | null {
    if (signers.length === 0) return null;
    const { params, view } = this.options;
    const voters = signers.map((signer) => signer.id);
    return {
      proposalIds: preroundProposals(params, view, voters, this.options.proposalsOf(layer)),
      reference: null,
    };
  }

  private async speak({ layer, signers }: Run, round: number, statement: Statement | null): Promise<void> {
    if (!statement) return;
    const { params, oracle } = this.options;
    const heading = { layer, iteration: iterationOf(round), phase: phaseOf(round) };
    for (const signer of signers) {
      const eligibility = oracle.seatsOf(signer, layer, round, seatsDrawnIn(params.hare, layer, round));
      if (!eligibility || this.stopped) continue;
      await publishOnce(this.options, params.hare.topic, `hare/${signer.id}/${layer}/${round}`, () =>
        encode(hareMessageCodec, signHareMessage(signer, { ...heading, ...statement, ...eligibility })),
      );
    }
  }

  private async receive(data: Uint8Array): Promise<void> {
    const { params, verifier, oracle, view } = this.options;
    const vote = voteOf(params.hare, decode(hareMessageCodec, data));
    const { layer, round, smesher } = vote;
    const session = this.runs.get(layer)?.session;
    if (!session) throw new MeshlightError('hare.layer', `hare is not running for layer ${layer}`);
    if (!session.isNews(vote))
      throw new MeshlightError('hare.repeat', `${smesher} was already heard in this round`);
    checkHareSignature(verifier, vote);
    oracle.checkClaim(vote, round, seatsDrawnIn(params.hare, layer, round));

    const wasMalicious = view.isMalicious(smesher);
    const contradicted = session.hear(vote, wasMalicious);
    if (contradicted && !wasMalicious)
      await this.options.onEquivocation(hareEquivocation(contradicted, vote));
  }
}
