/**
 * The first pass over an archive: each object meets the rules that it can be held to on arrival. Whatever bears on
 * the choice of blocks is filed by layer for the second pass, so that the result does not depend on the order of lines.
 */
import { checkAtx } from '../../protocol/activation/check.ts';
import { verifyMalfeasance } from '../../protocol/activation/malfeasance/verify.ts';
import { malfeasanceProofCodec } from '../../protocol/activation/malfeasance/wire.ts';
import { type Atx, atxCodec, atxIdOf } from '../../protocol/activation/wire.ts';
import { decode } from '../../protocol/codec/scale.ts';
import { checkBallot, type CheckedBallot } from '../../protocol/consensus/ballots/index.ts';
import { checkCertificate } from '../../protocol/consensus/certificates/certificate.ts';
import {
  ballotCodec,
  blockCodec,
  type Certificate,
  certificateCodec,
} from '../../protocol/consensus/wire.ts';
import { demand, type InvalidError, MissingError } from '../../protocol/errors.ts';
import { type TxId, ZERO_ID_20 } from '../../protocol/ids.ts';
import type { ArchiveObject } from '../archive/index.ts';
import type { Chain } from '../chain/chain.ts';
import { ListMap } from '../chain/list-map.ts';
import type { Host } from '../host.ts';
import { findPostFlaw } from '../live/post-flaw.ts';
import type { StoredBlock, StoreHandle } from '../objects/index.ts';
import { ProofQueue } from './proof-queue.ts';
import { type Place, refusalAt } from './refusal.ts';

export interface Filed<T> extends Place {
  readonly value: T;
}

/** Nothing in an archive says when an object arrived. */
const UNKNOWN_TIME_MS = 0;
const MAX_SUSPECTS_NAMED = 3;
const ERASED_SET_HINT = '; a Go node erases old active sets unless its prune-activesets-from is set';

/** An id does not cover the signer, and anyone can sign a copy of an ATX. */
const signedIdOf = (atx: Atx): string => `${atx.smesher}/${atxIdOf(atx)}`;

export class Reading {
  readonly proofs = new ProofQueue();
  readonly ballots = new ListMap<number, Filed<CheckedBallot>>();
  readonly blocks = new ListMap<number, Filed<StoredBlock>>();
  readonly certificates = new ListMap<number, Filed<Certificate>>();
  /** The lines of the transactions that no block has listed. */
  readonly unlistedTxs = new Map<TxId, number>();
  /** The lines of the blocks and active sets that nothing has named. */
  private readonly unnamed = { block: new Map<string, number>(), activeset: new Map<string, number>() };
  private readonly txs: StoreHandle;
  /** The ATXs whose PoST is slightly flawed, and those that an invalid-post proof is about. */
  private readonly flawed: (Place & { readonly signedId: string; readonly refusal: InvalidError })[] = [];
  private readonly disproved = new Set<string>();

  constructor(
    private readonly chain: Chain,
    private readonly host: Pick<Host, 'compute' | 'poetHasher'>,
  ) {
    this.txs = chain.objects.cloneWithoutRefs();
  }

  async read(object: ArchiveObject): Promise<void> {
    try {
      await this[object.type](object);
    } catch (error) {
      throw refusalAt(object, error, this.suspectsFor(error));
    }
    await this.proofs.keepUp();
  }

  /** Call once all is read and proved. Refuses the first flawed ATX that lacks its proof, or gives the lines of all. */
  settleFlawedAtxs(): number[] {
    const flawed = this.flawed.toSorted((a, b) => a.line - b.line);
    const undisclosed = flawed.find(({ signedId }) => !this.disproved.has(signedId));
    if (undisclosed) throw refusalAt(undisclosed, undisclosed.refusal);
    return flawed.map(({ line }) => line);
  }

  private poet({ data }: ArchiveObject): void {
    this.chain.admitPoet(data, this.host.poetHasher);
  }

  private atx(object: ArchiveObject): void {
    const { chain } = this;
    const atx = decode(atxCodec, object.data);
    const checked = checkAtx(chain.params, chain.verifier, chain.index, atx, null);
    const known = chain.index.activation(checked.activation.id);
    if (known) {
      demand(known.smesher === atx.smesher, 'atx.stolen', "it is a copy of another smesher's ATX");
      return;
    }
    const { line, type } = object;
    const proofs = findPostFlaw(chain.params, this.host.compute, checked.proofs).then((flaw) => {
      if (flaw && !flaw.isSlight) throw flaw.refusal;
      if (flaw) this.flawed.push({ line, type, signedId: signedIdOf(atx), refusal: flaw.refusal });
      chain.countAtx(checked);
    });
    this.proofs.add(object, proofs);
    if (chain.storeAtx(atx, object.data, checked.activation, UNKNOWN_TIME_MS)) {
      chain.convict(atx.smesher, UNKNOWN_TIME_MS);
    }
  }

  private activeset({ data, line }: ArchiveObject): void {
    this.unnamed.activeset.set(this.chain.admitActiveSet(data, { inHindsight: true }), line);
  }

  private ballot({ data, line, type }: ArchiveObject): void {
    const { chain } = this;
    const ballot = decode(ballotCodec, data);
    const checked = checkBallot(chain.params, chain.verifier, chain.index, ballot, { currentLayer: null });
    if (ballot.epochData) {
      const { activeSetHash } = ballot.epochData;
      if (!chain.index.activeSet(activeSetHash)) {
        throw new MissingError('activeset', activeSetHash, "the ballot's active set");
      }
      this.unnamed.activeset.delete(activeSetHash);
    }
    // A repeat is filed as well, since its votes lie outside its id and have yet to be checked.
    this.ballots.add(ballot.layer, { line, type, value: checked });
    if (chain.index.ballot(checked.id)) return;
    chain.weighBeacon(checked);
    if (chain.storeBallot(ballot, checked)) chain.convict(ballot.smesher, UNKNOWN_TIME_MS);
  }

  private tx({ data, line }: ArchiveObject): void {
    const tx = this.chain.readTransaction(data);
    if (!this.txs.txs.has(tx.id)) this.unlistedTxs.set(tx.id, line);
    this.txs.txs.store([tx]);
  }

  private block({ data, line, type }: ArchiveObject): void {
    const block = decode(blockCodec, data);
    for (const id of block.txIds) this.unlistedTxs.delete(id);
    const stored = this.chain.admitBlock(block);
    this.blocks.add(block.layer, { line, type, value: stored });
    this.unnamed.block.set(stored.id, line);
  }

  private certificate({ data, line, type }: ArchiveObject): void {
    const { params, verifier, objects } = this.chain;
    const certificate = decode(certificateCodec, data);
    const layer = checkCertificate(params, verifier, certificate);
    const { blockId } = certificate;
    if (blockId !== ZERO_ID_20) {
      const stored = objects.blocks.get(blockId);
      if (!stored) throw new MissingError('block', blockId, 'the certified block');
      demand(
        stored.block.layer === layer,
        'certificate.block-layer',
        `the certificate is for layer ${layer}, and its block for layer ${stored.block.layer}`,
      );
      this.unnamed.block.delete(blockId);
    }
    this.certificates.add(layer, { line, type, value: certificate });
  }

  private async malfeasance({ data }: ArchiveObject): Promise<void> {
    const { params, verifier, index } = this.chain;
    const proof = decode(malfeasanceProofCodec, data);
    const smesher = await verifyMalfeasance(params, verifier, index, this.host.compute, proof);
    if (proof.kind === 'invalid-post') this.disproved.add(signedIdOf(proof.evidence.atx));
    this.chain.convict(smesher, UNKNOWN_TIME_MS);
    this.chain.checked.malfeasanceProofs++;
  }

  /** These kinds go by the hash of their bytes, so an altered one shows only as another that is missing. */
  private suspectsFor(error: unknown): string {
    if (!(error instanceof MissingError)) return '';
    const candidates: Partial<Record<string, Map<string, number>>> = {
      ...this.unnamed,
      tx: this.unlistedTxs,
    };
    const lines = [...(candidates[error.kind]?.values() ?? [])].slice(-MAX_SUSPECTS_NAMED);
    if (lines.length === 0) return error.kind === 'activeset' ? ERASED_SET_HINT : '';
    return `; the ${error.kind} on ${lines.map((line) => `line ${line}`).join(' or ')} may be an altered copy`;
  }
}
