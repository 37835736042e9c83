/**
 * A chain followed as it grows. Each method validates what it is given, stores it, tells tortoise and logs it.
 * Those that judge an object return whether it was new, and throw `MissingError` for what must come first.
 */
import { checkAtx, type CheckedAtx } from '../../protocol/activation/check.ts';
import { invalidPostProof } from '../../protocol/activation/malfeasance/detect.ts';
import { verifyMalfeasance } from '../../protocol/activation/malfeasance/verify.ts';
import { type MalfeasanceProof, malfeasanceProofCodec } from '../../protocol/activation/malfeasance/wire.ts';
import { type Atx, atxCodec, atxIdOf } from '../../protocol/activation/wire.ts';
import { epochOf, lastGenesisLayer, layerAt } from '../../protocol/calendar.ts';
import { toHex } from '../../protocol/codec/bytes.ts';
import { bool, decode, encode, hexId, struct, u32 } from '../../protocol/codec/scale.ts';
import { activeSetHash, checkBallot, type CheckedBallot } from '../../protocol/consensus/ballots/index.ts';
import {
  activeSetCodec,
  type Ballot,
  ballotCodec,
  type Block,
  blockCodec,
  blockIdOf,
  type Certificate,
  certificateCodec,
} from '../../protocol/consensus/wire.ts';
import type { Verifier } from '../../protocol/crypto/signing.ts';
import { demand, MeshlightError, type ObjectKind } from '../../protocol/errors.ts';
import type { AtxId, Beacon, BlockId, Hash32, NodeId, PoetRef, ProposalId } from '../../protocol/ids.ts';
import { ZERO_ID_20 } from '../../protocol/ids.ts';
import type { RawTx } from '../../protocol/vm/index.ts';
import { Chain, type Network } from '../chain/chain.ts';
import type { ExecutedLayer } from '../chain/mesh.ts';
import type { Host } from '../host.ts';
import { TxPool } from '../objects/index.ts';
import type { ChainLog, LogRecord, RecordType } from './chain-log.ts';
import { LiveBeacons } from './live-beacons.ts';
import type { ChainKind } from './outline.ts';
import { findPostFlaw, type PostFlaw } from './post-flaw.ts';
import { Probation } from './probation.ts';

export type LiveHost = Pick<Host, 'curve' | 'poetHasher' | 'compute' | 'clock'>;

type Queue = <T>(check: () => Promise<T>) => Promise<T>;

export interface HeldCertificate {
  readonly blockId: BlockId;
  readonly bytes: Uint8Array;
  /** The one that its committee was drawn with. */
  readonly beacon: Beacon | undefined;
}

const hareRecord = struct({ layer: u32, blockId: hexId<BlockId>(20) });
const coinRecord = struct({ layer: u32, coin: bool });

const LAST_LAYER = 2 ** 32 - 1;
const MAX_UNUSED = { poets: 256, sets: 4096 };
/** A new key can sign an invalid PoST for nothing, so only this many without an ATX are remembered. */
const MAX_CONVICTED_STRANGERS = 256;

/** Our own log holds only what has been checked once. */
const CHECKED_BEFORE: Verifier = { verify: () => true, verifyVrf: () => true };

export class LiveChain extends Chain {
  readonly pool: TxPool;
  readonly beacons: LiveBeacons;
  /** Told of malfeasance that this node has found by itself. */
  onDetected: (proof: MalfeasanceProof) => void = () => undefined;
  onExecuted: (layer: ExecutedLayer) => void = () => undefined;
  onReverted: (toLayer: number) => void = () => undefined;
  /** Peers have been asked for the ballots of every layer up to this one. */
  syncedLayer: number;
  private readonly certificates = new Map<number, HeldCertificate>();
  private readonly unusedPoets = new Probation<PoetRef>(MAX_UNUSED.poets, (ref) => {
    this.index.poets.delete(ref);
    this.checked.poetProofs--;
  });
  private readonly uncitedSets = new Probation<Hash32>(MAX_UNUSED.sets, (id) =>
    this.index.activeSets.delete(id),
  );
  /** The ATXs that have a bad PoST index, or rest on one that has. */
  private readonly unsoundAtxs = new Set<AtxId>();
  private convictedStrangers = 0;
  private readonly atxsUnderCheck = new Map<AtxId, Promise<unknown>>();
  private readonly servable = new Map<`${ObjectKind}/${string}`, Uint8Array>();
  /** Set while the log is read back, when time is the record's and nothing is logged again. */
  private replaying: LogRecord | null = null;

  constructor(
    network: Network,
    private readonly host: LiveHost,
    readonly log: ChainLog,
  ) {
    super(network, host.curve);
    const { mesh } = this;
    this.syncedLayer = lastGenesisLayer(network.params);
    this.beacons = new LiveBeacons(
      this,
      () => this.currentLayer,
      (type, data) => this.record(type, data),
    );
    this.pool = new TxPool(network.params, mesh.vm, this.objects);
    mesh.listener = {
      afterLayer: (outcome) => {
        this.pool.afterLayer(outcome);
        this.onExecuted(mesh.layers[mesh.layers.length - 1]);
      },
      afterRevert: (undone) => {
        this.pool.afterRevert(undone);
        this.onReverted(mesh.executedLayer);
      },
    };
  }

  get nowMs(): number {
    return this.replaying?.atMs ?? this.host.clock.now();
  }

  get currentLayer(): number {
    return layerAt(this.params, this.nowMs);
  }

  async replay(breathe: () => Promise<void>): Promise<void> {
    for (const record of this.log.records) {
      this.replaying = record;
      await this.redo(record);
      await breathe();
    }
    this.replaying = null;
  }

  wireBytes(kind: ObjectKind, id: string): Uint8Array | undefined {
    return kind === 'tx' ? this.objects.txs.get(id)?.raw : this.servable.get(`${kind}/${id}`);
  }

  holds(kind: ChainKind, id: string): boolean {
    if (kind === 'activeset') return this.index.activeSets.has(id);
    return kind === 'poet' ? this.index.poets.has(id) : this.wireBytes(kind, id) !== undefined;
  }

  /** Whether every node can accept an ATX that builds on this one. */
  isSound(id: AtxId): boolean {
    return !this.unsoundAtxs.has(id);
  }

  certificateOf(layer: number): HeldCertificate | undefined {
    return this.certificates.get(layer);
  }

  acceptPoet(bytes: Uint8Array): void {
    const ref = this.admitPoet(bytes, this.replaying ? null : this.host.poetHasher);
    this.keep('poet', ref, bytes);
    this.unusedPoets.delete(ref);
  }

  /** For one from a peer: it is stored only with the first valid ATX that uses it. */
  offerPoet(bytes: Uint8Array): void {
    const ref = this.admitPoet(bytes, this.host.poetHasher);
    if (!this.wireBytes('poet', ref)) this.unusedPoets.add(ref, bytes);
  }

  /** Resolves once no copy of the ATX is being checked. */
  async atxJudged(id: AtxId): Promise<void> {
    while (this.atxsUnderCheck.has(id)) await this.atxsUnderCheck.get(id);
  }

  /** One whose PoST is slightly flawed is refused too, yet held for those that cite it. */
  async acceptAtx(bytes: Uint8Array, inTurn: Queue = (check) => check()): Promise<boolean> {
    const atx = decode(atxCodec, bytes);
    const epoch = this.replaying ? null : epochOf(this.params, this.currentLayer);
    const checked = checkAtx(this.params, this.judge, this.index, atx, epoch);
    const { id } = checked.activation;
    const poetRef = toHex(checked.proofs.post.challenge);
    const poet = this.unusedPoets.get(poetRef);
    // Its grade goes by when it came, however long its proofs take us.
    const receivedMs = this.nowMs;
    while (this.atxsUnderCheck.has(id)) await this.atxsUnderCheck.get(id);
    if (this.index.activation(id)) return false;
    const check = (): Promise<PostFlaw | null> =>
      findPostFlaw(this.params, this.host.compute, checked.proofs);
    const verdict = Promise.resolve(this.replaying ? null : inTurn(check)).then((flaw) => {
      // A proof goes by the identity's first commitment, so it says nothing of an ATX under another.
      const [first = checked.activation] = this.index.activationsOf(atx.smesher);
      if (!flaw || (flaw.isSlight && first.commitment === checked.activation.commitment)) {
        if (poet && this.keep('poet', this.admitPoet(poet, null), poet)) this.unusedPoets.delete(poetRef);
        this.keepAtx(atx, bytes, checked, receivedMs);
      }
      if (flaw) this.refuseFlawed(atx, flaw);
    });
    this.atxsUnderCheck.set(
      id,
      verdict.catch(() => undefined).then(() => this.atxsUnderCheck.delete(id)),
    );
    await verdict;
    return true;
  }

  acceptActiveSet(bytes: Uint8Array): boolean {
    const hash = this.admitActiveSet(bytes, { inHindsight: false });
    this.uncitedSets.delete(hash);
    return this.keep('activeset', hash, bytes);
  }

  /** For one from a peer: it is stored only with the first valid ballot that cites it. */
  offerActiveSet(bytes: Uint8Array): void {
    const hash = this.admitActiveSet(bytes, { inHindsight: false });
    if (!this.wireBytes('activeset', hash)) this.uncitedSets.add(hash, bytes);
  }

  /** Most sets hold all of the epoch's ATXs. Go nodes are slow to serve sets, and erase old ones. */
  guessActiveSet(epoch: number, hash: Hash32): void {
    const atxIds = this.index
      .activationsActingIn(epoch)
      .map(({ id }) => id)
      .sort();
    if (atxIds.length > 0 && activeSetHash(atxIds) === hash)
      this.acceptActiveSet(encode(activeSetCodec, { epoch, atxIds }));
  }

  /** @param checked Given when the ballot came inside a proposal that has just passed. */
  acceptBallot(ballot: Ballot, checked?: CheckedBallot): boolean {
    const { params, index, mesh } = this;
    // The rules that turn on the time were met when the ballot came, and old ballots are free of them.
    const currentLayer = this.replaying ? LAST_LAYER : this.currentLayer;
    checked ??= checkBallot(params, this.judge, index, ballot, { currentLayer });
    if (index.ballot(checked.id)) return false;
    const decoded = mesh.tortoise.decodeBallot(checked);
    if (!decoded)
      throw new MeshlightError('ballot.too-old', "the ballot's votes lie before tortoise's window");
    const citedSet = ballot.epochData && this.uncitedSets.get(ballot.epochData.activeSetHash);
    if (citedSet) this.acceptActiveSet(citedSet);
    const proof = this.storeBallot(ballot, checked);
    // Nothing signs that field, so any peer can fill it. Go empties it too.
    this.keep('ballot', checked.id, encode(ballotCodec, { ...ballot, legacyActiveSet: [] }));
    if (proof) this.expose(ballot.smesher, proof);
    this.beacons.noteBallot(checked);
    mesh.tortoise.storeBallot(decoded);
    return true;
  }

  acceptPendingTx(tx: RawTx): void {
    const handle = this.objects.cloneWithoutRefs();
    handle.txs.store([tx]);
    const refusal = this.pool.add(handle).get(tx.id);
    if (!refusal) this.record('pending-tx', tx.raw);
    // Which layer's proposals had packed what is not logged, so a replayed pool may be fuller than it was.
    else if (!this.replaying) throw refusal;
  }

  acceptBlock(block: Block, proposalIds?: readonly ProposalId[]): BlockId {
    const id = blockIdOf(block);
    if (this.objects.blocks.has(id)) return id;
    const unlogged = block.txIds.filter((txId) => !this.objects.txs.refs().has(txId));
    this.offerBlock(this.admitBlock(block, proposalIds));
    for (const { raw } of this.mesh.transactions(unlogged)) this.record('tx', raw);
    this.keep('block', id, encode(blockCodec, block));
    this.pool.markPacked(block.layer, block.txIds);
    return id;
  }

  async acceptMalfeasance(proof: MalfeasanceProof): Promise<boolean> {
    // This kind alone is free to make and costly to check.
    const atx = proof.kind === 'invalid-post' ? proof.evidence.atx : null;
    const isStranger = atx && this.index.activationsOf(atx.smesher).length === 0;
    if (atx && !this.replaying) {
      if (this.index.isMalicious(atx.smesher)) return false;
      const hasRoom = !isStranger || this.convictedStrangers < MAX_CONVICTED_STRANGERS;
      demand(hasRoom, 'malfeasance.identity', `smesher ${atx.smesher} has no ATX`);
    }
    const smesher = await verifyMalfeasance(this.params, this.judge, this.index, this.host.compute, proof);
    if (isStranger) this.convictedStrangers++;
    if (atx) this.markUnsound(atx);
    return this.keepMalfeasance(smesher, proof);
  }

  /** For one that has been gathered or confirmed here. A layer keeps its first. */
  noteCertificate(certificate: Certificate): void {
    const { layer, blockId } = certificate.messages[0];
    if (this.certificates.has(layer)) return;
    const bytes = encode(certificateCodec, certificate);
    this.certificates.set(layer, { blockId, bytes, beacon: this.index.beacon(epochOf(this.params, layer)) });
    this.checked.certificates++;
    this.record('certificate', bytes);
  }

  noteSynced(layer: number): void {
    if (layer <= this.syncedLayer) return;
    this.syncedLayer = layer;
    this.record('synced', encode(u32, layer));
  }

  /** The zero id stands for an empty layer. */
  noteHareResult(layer: number, blockId: BlockId): void {
    this.mesh.setHareResult(layer, blockId === ZERO_ID_20 ? null : blockId);
    this.record('hare', encode(hareRecord, { layer, blockId }));
  }

  noteCoin(layer: number, coin: boolean): void {
    this.mesh.tortoise.setWeakCoin(layer, coin);
    this.record('coin', encode(coinRecord, { layer, coin }));
  }

  /** As `Mesh.advance`. */
  advance(layer: number): readonly BlockId[] {
    this.record('tally', encode(u32, layer));
    const missing = this.mesh.advance(layer);
    this.mesh.prune();
    return missing;
  }

  private get judge(): Verifier {
    return this.replaying ? CHECKED_BEFORE : this.verifier;
  }

  private keepAtx(atx: Atx, bytes: Uint8Array, checked: CheckedAtx, receivedMs: number): void {
    const { activation } = checked;
    const proof = this.storeAtx(atx, bytes, activation, receivedMs);
    this.countAtx(checked);
    if (![atx.previous, atx.positioning, activation.commitment].every((id) => this.isSound(id)))
      this.unsoundAtxs.add(activation.id);
    this.keep('atx', activation.id, bytes, receivedMs);
    if (proof) this.expose(atx.smesher, proof);
    this.mesh.tortoise.addAtx(activation);
  }

  /** Most Go nodes have accepted the ATX, and need to be told. */
  private refuseFlawed(atx: Atx, { refusal }: PostFlaw): never {
    const proof = invalidPostProof(this.params, atx, Number(refusal.details.position));
    // A held ATX needs its own proof in the log, whatever else its smesher was convicted of.
    if (this.markUnsound(atx) && this.index.isMalicious(atx.smesher))
      this.record('malfeasance', encode(malfeasanceProofCodec, proof));
    if (this.index.activationsOf(atx.smesher).length > 0) this.expose(atx.smesher, proof);
    throw refusal;
  }

  /** Says whether that very ATX is held. Its id alone does not tell, as anyone can sign a copy. */
  private markUnsound(atx: Atx): boolean {
    const held = this.index.activation(atxIdOf(atx));
    if (held?.smesher === atx.smesher) this.unsoundAtxs.add(held.id);
    return held?.smesher === atx.smesher;
  }

  private expose(smesher: NodeId, proof: MalfeasanceProof): void {
    if (this.keepMalfeasance(smesher, proof) && !this.replaying) this.onDetected(proof);
  }

  private keepMalfeasance(smesher: NodeId, proof: MalfeasanceProof): boolean {
    if (!this.convict(smesher, this.nowMs)) return false;
    this.checked.malfeasanceProofs++;
    return this.keep('malfeasance', smesher, encode(malfeasanceProofCodec, proof));
  }

  private keep(kind: RecordType & ObjectKind, id: string, bytes: Uint8Array, atMs?: number): boolean {
    if (this.servable.has(`${kind}/${id}`)) return false;
    this.servable.set(`${kind}/${id}`, bytes);
    this.record(kind, bytes, atMs);
    return true;
  }

  private record(type: RecordType, data: Uint8Array, atMs = this.nowMs): void {
    if (!this.replaying) this.log.append({ type, atMs, data });
  }

  private redo({ type, data }: LogRecord): unknown {
    switch (type) {
      case 'poet':
        return this.acceptPoet(data);
      case 'atx':
        return this.acceptAtx(data);
      case 'activeset':
        return this.acceptActiveSet(data);
      case 'ballot':
        return this.acceptBallot(decode(ballotCodec, data));
      case 'tx':
        return this.objects.txs.store([this.readTransaction(data)]);
      case 'block':
        return this.acceptBlock(decode(blockCodec, data));
      case 'certificate':
        return this.noteCertificate(decode(certificateCodec, data));
      case 'malfeasance':
        return this.acceptMalfeasance(decode(malfeasanceProofCodec, data));
      case 'pending-tx':
        return this.acceptPendingTx(this.readTransaction(data));
      case 'beacon':
      case 'named-beacon':
      case 'supplied-beacon':
        return this.beacons.redo(type, data);
      case 'synced':
        return this.noteSynced(decode(u32, data));
      case 'hare': {
        const { layer, blockId } = decode(hareRecord, data);
        return this.noteHareResult(layer, blockId);
      }
      case 'coin': {
        const { layer, coin } = decode(coinRecord, data);
        return this.noteCoin(layer, coin);
      }
      case 'tally':
        return this.advance(decode(u32, data));
    }
  }
}
