/**
 * One network's chain: the steps by which an object is validated and stored, whether it comes from an archive,
 * a peer or our own log. The caller decides when tortoise hears of it, since an archive is judged in hindsight.
 */
import type { Activation } from '../../protocol/activation/activation.ts';
import type { CheckedAtx } from '../../protocol/activation/check.ts';
import { ballotEquivocation, detectAtxMalfeasance } from '../../protocol/activation/malfeasance/detect.ts';
import type { MalfeasanceProof } from '../../protocol/activation/malfeasance/wire.ts';
import type { Atx } from '../../protocol/activation/wire.ts';
import { epochOf } from '../../protocol/calendar.ts';
import { decode } from '../../protocol/codec/scale.ts';
import { fingerprintOf } from '../../protocol/config/index.ts';
import { checkActiveSet, type CheckedBallot } from '../../protocol/consensus/ballots/index.ts';
import { BeaconBallots } from '../../protocol/consensus/beacon/beacon-ballots.ts';
import { checkBlock } from '../../protocol/consensus/blocks/check.ts';
import { CommitteeOracle } from '../../protocol/consensus/committee/oracle.ts';
import { fixedRatio } from '../../protocol/consensus/fixed-point.ts';
import { activeSetCodec, type Ballot, type Block, blockIdOf } from '../../protocol/consensus/wire.ts';
import { createVerifier, type Curve, type Verifier } from '../../protocol/crypto/signing.ts';
import { demand, MissingError } from '../../protocol/errors.ts';
import type { Beacon, Hash32, NodeId, PoetRef, ProposalId } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import {
  type PoetHasher,
  poetProofMessageCodec,
  poetRefOf,
  verifyPoetProof,
} from '../../protocol/poet/index.ts';
import { MAX_TX_BYTES, type RawTx, txIdOf } from '../../protocol/vm/index.ts';
import { type StoredBlock, StoreHandle } from '../objects/index.ts';
import type { CheckCounts, NetworkReport } from '../report.ts';
import { ChainIndex } from './chain-index.ts';
import { Mesh } from './mesh.ts';

/** All that is taken on trust. */
export interface Network {
  readonly params: NetworkParams;
  /** Those that the operator supplied, by epoch. */
  readonly beacons: ReadonlyMap<number, Beacon>;
}

const FIRST_ACTIVE_EPOCH = 2;

export class Chain {
  readonly params: NetworkParams;
  network: NetworkReport;
  readonly verifier: Verifier;
  /** Owns every block and the transactions that blocks list. */
  readonly objects = StoreHandle.createRoot();
  readonly index: ChainIndex;
  readonly mesh: Mesh;
  readonly oracle: CommitteeOracle;
  readonly beaconBallots: BeaconBallots;
  readonly checked: Record<keyof CheckCounts, number> = {
    poetProofs: 0,
    atxs: 0,
    postProofs: 0,
    postLabels: 0,
    ballots: 0,
    eligibilityProofs: 0,
    blocks: 0,
    certificates: 0,
    transactions: 0,
    malfeasanceProofs: 0,
  };

  constructor({ params, beacons }: Network, curve: Curve) {
    this.params = params;
    this.verifier = createVerifier(curve, params.genesisId);
    this.index = new ChainIndex(params, (epoch) => this.mesh.firstBlockOf(epoch));
    this.mesh = new Mesh(params, this.verifier, this.objects, (id) => this.index.activation(id));
    this.oracle = new CommitteeOracle(params, this.verifier, this.index);
    this.beaconBallots = new BeaconBallots(params);
    for (const [epoch, beacon] of beacons) this.setBeacon(epoch, beacon);
    if (params.standaloneBeacon) this.setBeacon(FIRST_ACTIVE_EPOCH, params.standaloneBeacon);
    const { hrp, genesisTimeMs, layerMs, layersPerEpoch } = params;
    this.network = {
      fingerprint: fingerprintOf(params, beacons),
      label: params.genesisExtraData,
      hrp,
      genesisTimeMs,
      layerMs,
      layersPerEpoch,
      suppliedBeaconEpochs: [...this.index.beacons.keys()].sort((a, b) => a - b),
    };
  }

  /** An epoch keeps its first beacon. Says whether this was it. */
  setBeacon(epoch: number, beacon: Beacon): boolean {
    if (this.index.beacons.has(epoch)) return false;
    this.replaceBeacon(epoch, beacon);
    return true;
  }

  replaceBeacon(epoch: number, beacon: Beacon): void {
    this.index.beacons.set(epoch, beacon);
    this.mesh.tortoise.setBeacon(epoch, beacon);
  }

  /** @param hasher Null takes the work as done, for a proof from our own log. */
  admitPoet(bytes: Uint8Array, hasher: PoetHasher | null): PoetRef {
    const message = decode(poetProofMessageCodec, bytes);
    const { statement, proof } = message;
    const summary = hasher ? verifyPoetProof(message, hasher) : { statement, leafCount: proof.leafCount };
    const ref = poetRefOf(message);
    if (!this.index.poets.has(ref)) this.checked.poetProofs++;
    this.index.poets.set(ref, summary);
    return ref;
  }

  /** Returns the proof, if the new ATX shows its smesher to be malicious. */
  storeAtx(atx: Atx, bytes: Uint8Array, activation: Activation, receivedMs: number): MalfeasanceProof | null {
    const proof = detectAtxMalfeasance(this.params, this.index, atx);
    this.index.addAtx(activation, bytes, receivedMs);
    return proof;
  }

  /** Call once the ATX's PoSTs have passed too. */
  countAtx({ proofs }: CheckedAtx): void {
    const posts = proofs.initialPost ? 2 : 1;
    this.checked.atxs++;
    this.checked.postProofs += posts;
    this.checked.postLabels += posts * this.params.post.k2;
  }

  admitActiveSet(bytes: Uint8Array, { inHindsight }: { inHindsight: boolean }): Hash32 {
    const { hash, atxIds } = checkActiveSet(this.index, decode(activeSetCodec, bytes), { inHindsight });
    if (!this.index.activeSets.has(hash)) this.index.activeSets.set(hash, atxIds);
    return hash;
  }

  /** Returns the proof, if the new ballot shows its smesher to be malicious. */
  storeBallot(ballot: Ballot, checked: CheckedBallot): MalfeasanceProof | null {
    const rival = this.index.ballotBy(ballot.smesher, ballot.layer);
    this.index.addBallot(checked.id, ballot);
    this.checked.ballots++;
    this.checked.eligibilityProofs += checked.proofCount;
    return rival && !this.index.isMalicious(ballot.smesher) ? ballotEquivocation(rival, ballot) : null;
  }

  /** Gives the beacon that the epoch's ballots name, once there are enough for a node that is present to go by. */
  weighBeacon({ id, layer, beacon, slotWeight, proofCount }: CheckedBallot): Beacon | undefined {
    const weight = fixedRatio(slotWeight.num, slotWeight.denom);
    return this.beaconBallots.report(epochOf(this.params, layer), id, beacon, weight, proofCount);
  }

  /** What else a transaction must meet depends on the state, so the VM judges it in its layer. */
  readTransaction(raw: Uint8Array): RawTx {
    demand(
      raw.length <= MAX_TX_BYTES,
      'tx.size',
      `the transaction has ${raw.length} bytes, where the limit is ${MAX_TX_BYTES}`,
    );
    return { id: txIdOf(raw), raw };
  }

  /** Its transactions must be in the store, and from here on the chain holds them. */
  admitBlock(block: Block, proposalIds?: readonly ProposalId[]): StoredBlock {
    checkBlock(this.params, block);
    const epoch = epochOf(this.params, block.layer);
    for (const { atxId } of block.rewards) {
      const atx = this.index.activation(atxId);
      if (!atx) throw new MissingError('atx', atxId, 'the rewarded ATX');
      demand(
        atx.publishEpoch + 1 === epoch,
        'block.reward-epoch',
        `the rewarded ATX ${atxId} does not act in the block's epoch`,
      );
    }
    const { txs, blocks } = this.objects;
    const absent = block.txIds.find((id) => !txs.has(id));
    if (absent !== undefined) throw new MissingError('tx', absent, 'the listed transaction');

    const stored = { id: blockIdOf(block), block, proposalIds };
    blocks.store([stored]);
    txs.claim(block.txIds);
    this.checked.blocks = blocks.refs().size;
    this.checked.transactions = txs.refs().size;
    return stored;
  }

  /** Tells tortoise that we hold the block. */
  offerBlock({ id, block }: StoredBlock): void {
    this.mesh.tortoise.addBlock({ id, layer: block.layer, height: block.tickHeight });
  }

  /** Says whether it is news. */
  convict(smesher: NodeId, receivedMs: number): boolean {
    if (this.index.isMalicious(smesher)) return false;
    this.index.convictedMs.set(smesher, receivedMs);
    this.mesh.tortoise.addMalfeasance(smesher);
    return true;
  }
}
