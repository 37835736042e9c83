/**
 * A chain followed as it grows. Each method validates what it is given, stores it, tells tortoise and logs it.
 * Those that judge an object return whether it was new, and throw `MissingError` for what must come first.
 */
import { checkAtx, type CheckedAtx } from '../../protocol/activation/check.ts';
import { invalidPostProof } from '../../protocol/activation/malfeasance/detect.ts';
import { verifyMalfeasance } from '../../protocol/activation/malfeasance/verify.ts';
import { type MalfeasanceProof, malfeasanceProofCodec } from '../../protocol/activation/malfeasance/wire.ts';
import { verifyAtxProofs } from '../../protocol/activation/proofs.ts';
import { type Atx, atxCodec } from '../../protocol/activation/wire.ts';
import { epochOf, layerAt } from '../../protocol/calendar.ts';
import { bool, decode, encode, hexId, struct, u32 } from '../../protocol/codec/scale.ts';
import { checkBallot, type CheckedBallot } from '../../protocol/consensus/ballots/index.ts';
import {
  type Ballot,
  ballotCodec,
  type Block,
  blockCodec,
  blockIdOf,
  type Certificate,
  certificateCodec,
} from '../../protocol/consensus/wire.ts';
import type { Verifier } from '../../protocol/crypto/signing.ts';
import { InvalidError, MeshlightError, type ObjectKind } from '../../protocol/errors.ts';
import { type Beacon, type BlockId, type NodeId, type ProposalId, ZERO_ID_20 } from '../../protocol/ids.ts';
import type { RawTx } from '../../protocol/vm/index.ts';
import { Chain, type Network } from '../chain/chain.ts';
import type { Host } from '../host.ts';
import { TxPool } from '../objects/index.ts';
import type { ChainLog, LogRecord, RecordType } from './chain-log.ts';

export type LiveHost = Pick<Host, 'curve' | 'poetHasher' | 'compute' | 'clock'>;

const beaconRecord = struct({ epoch: u32, beacon: hexId<Beacon>(4) });
const hareRecord = struct({ layer: u32, blockId: hexId<BlockId>(20) });
const coinRecord = struct({ layer: u32, coin: bool });

/** Our own log holds only what has been checked once. */
const CHECKED_BEFORE: Verifier = { verify: () => true, verifyVrf: () => true };

export class LiveChain extends Chain {
  readonly pool: TxPool;
  /** Told of malfeasance that this node has found by itself. */
  onDetected: (proof: MalfeasanceProof) => void = () => undefined;
  private readonly servable = new Map<`${ObjectKind}/${string}`, Uint8Array>();
  /** Set while the log is read back, when time is the record's and nothing is logged again. */
  private replaying: LogRecord | null = null;

  constructor(
    network: Network,
    private readonly host: LiveHost,
    readonly log: ChainLog,
  ) {
    super(network, host.curve);
    this.pool = this.mesh.listener = new TxPool(network.params, this.mesh.vm, this.objects);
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

  acceptPoet(bytes: Uint8Array): boolean {
    return this.keep('poet', this.admitPoet(bytes, this.replaying ? null : this.host.poetHasher), bytes);
  }

  async acceptAtx(bytes: Uint8Array): Promise<boolean> {
    const atx = decode(atxCodec, bytes);
    const epoch = epochOf(this.params, this.currentLayer);
    const checked = checkAtx(this.params, this.judge, this.index, atx, epoch);
    const { activation } = checked;
    if (!this.replaying && !this.index.activation(activation.id)) await this.checkProofs(atx, checked);
    // A copy may have arrived while the proofs were checked.
    if (this.index.activation(activation.id)) return false;
    const proof = this.storeAtx(atx, bytes, activation, this.nowMs);
    this.countAtx(checked);
    this.keep('atx', activation.id, bytes);
    if (proof) this.expose(atx.smesher, proof);
    this.mesh.tortoise.addAtx(activation);
    return true;
  }

  acceptActiveSet(bytes: Uint8Array): boolean {
    return this.keep('activeset', this.admitActiveSet(bytes, { inHindsight: false }), bytes);
  }

  /** @param checked Given when the ballot came inside a proposal that has just passed. */
  acceptBallot(ballot: Ballot, checked?: CheckedBallot): boolean {
    const { params, index, mesh, currentLayer } = this;
    checked ??= checkBallot(params, this.judge, index, ballot, { currentLayer });
    if (index.ballot(checked.id)) return false;
    const decoded = mesh.tortoise.decodeBallot(checked);
    if (!decoded)
      throw new MeshlightError('ballot.too-old', "the ballot's votes lie before tortoise's window");
    const proof = this.storeBallot(ballot, checked);
    this.keep('ballot', checked.id, encode(ballotCodec, ballot));
    if (proof) this.expose(ballot.smesher, proof);
    const named = this.weighBeacon(checked);
    if (named) this.setBeacon(epochOf(params, ballot.layer), named);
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
    const smesher = await verifyMalfeasance(this.params, this.judge, this.index, this.host.compute, proof);
    return this.keepMalfeasance(smesher, proof);
  }

  /** For one that our own certifier has gathered. */
  noteCertificate(certificate: Certificate): void {
    this.checked.certificates++;
    this.record('certificate', encode(certificateCodec, certificate));
  }

  noteBeacon(epoch: number, beacon: Beacon): void {
    if (this.setBeacon(epoch, beacon)) this.record('beacon', encode(beaconRecord, { epoch, beacon }));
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
    return this.mesh.advance(layer);
  }

  private get nowMs(): number {
    return this.replaying?.atMs ?? this.host.clock.now();
  }

  private get judge(): Verifier {
    return this.replaying ? CHECKED_BEFORE : this.verifier;
  }

  private async checkProofs(atx: Atx, { proofs }: CheckedAtx): Promise<void> {
    try {
      await verifyAtxProofs(this.params, this.host.compute, proofs);
    } catch (error) {
      // Go nodes sample a single index, so most have accepted the ATX and need to be told.
      const isProvable = error instanceof InvalidError && error.code === 'post.index';
      if (isProvable && this.index.activationsOf(atx.smesher).length > 0) {
        this.expose(atx.smesher, invalidPostProof(this.params, atx, Number(error.details.position)));
      }
      throw error;
    }
  }

  private expose(smesher: NodeId, proof: MalfeasanceProof): void {
    if (this.keepMalfeasance(smesher, proof) && !this.replaying) this.onDetected(proof);
  }

  private keepMalfeasance(smesher: NodeId, proof: MalfeasanceProof): boolean {
    if (!this.convict(smesher, this.nowMs)) return false;
    this.checked.malfeasanceProofs++;
    return this.keep('malfeasance', smesher, encode(malfeasanceProofCodec, proof));
  }

  private keep(kind: RecordType & ObjectKind, id: string, bytes: Uint8Array): boolean {
    if (this.servable.has(`${kind}/${id}`)) return false;
    this.servable.set(`${kind}/${id}`, bytes);
    this.record(kind, bytes);
    return true;
  }

  private record(type: RecordType, data: Uint8Array): void {
    if (!this.replaying) this.log.append({ type, atMs: this.nowMs, data });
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
      case 'beacon': {
        const { epoch, beacon } = decode(beaconRecord, data);
        return this.noteBeacon(epoch, beacon);
      }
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
