/**
 * Proves that stored PoST data is held. A proof needs a nonce group and a k2pow value that both solve k2pow and give
 * one of the group's nonces K2 winning labels. Whichever of the two tests is cheaper goes first.
 * The stored labels are not trusted: every index of a proof is verified before it is returned.
 */
import { equalBytes } from '../../protocol/codec/bytes.ts';
import { demand, InvalidError } from '../../protocol/errors.ts';
import type { PostParams } from '../../protocol/params.ts';
import { solvesK2pow } from '../../protocol/post/k2pow.ts';
import { LABEL_BYTES } from '../../protocol/post/labels.ts';
import {
  LabelLottery,
  NONCE_GROUPS,
  NONCES_PER_GROUP,
  provingDifficulty,
} from '../../protocol/post/lottery.ts';
import { demandUnitsAllowed, type PostClaim, verifyPost } from '../../protocol/post/verify.ts';
import { packIndices, type Post } from '../../protocol/post/wire.ts';
import type { LabelOracle, PowHasher } from '../../protocol/work.ts';
import { letOthersRun } from '../breather.ts';
import type { Folder } from '../ports.ts';
import type { JobOptions } from './batches.ts';
import { DataFiles, demandPostMetadata, type LabelChunk } from './data-files.ts';

type ProvePhase = 'k2pow' | 'scan';

interface ProveOptions extends JobOptions<ProvePhase> {
  /** Nonces tried per reading of large data, a multiple of 16. More spare a slow disk and cost more k2pow. */
  readonly nonces?: number;
}

/** Up to this size a scan costs well under one RandomX hash. */
const MAX_SCAN_FIRST_BYTES = 512 * 1024;
/** With a fair K1 and K2, one scan in a few wins. */
const MAX_LOSING_SCANS = 4 * NONCE_GROUPS;

export async function provePost(
  folder: Folder,
  params: PostParams,
  challenge: Uint8Array,
  work: LabelOracle & PowHasher,
  options: ProveOptions = {},
): Promise<Post> {
  const { nonces = NONCES_PER_GROUP } = options;
  demand(
    nonces > 0 && nonces % NONCES_PER_GROUP === 0,
    'post.nonces',
    `${nonces} nonces is not a multiple of 16`,
  );
  const metadata = await demandPostMetadata(folder);
  demand(
    metadata.labelsPerUnit === params.labelsPerUnit,
    'post.other-unit-size',
    `the data has ${metadata.labelsPerUnit} labels per unit, and the network ${params.labelsPerUnit}`,
  );
  demandUnitsAllowed(params, metadata.numUnits);
  const data = await DataFiles.open(folder, metadata);
  data.demandComplete();

  const claim = { ...metadata, challenge };
  const hasher = rememberingLastHash(work);
  const search = new ProofSearch(params, claim, data, hasher, options);
  const isSmall = data.layout.numLabels * LABEL_BYTES <= MAX_SCAN_FIRST_BYTES;
  const proof = await (isSmall ? search.scanFirst() : search.k2powFirst(nonces / NONCES_PER_GROUP));
  demand(
    proof,
    'post.no-proof',
    `no nonce has K2 = ${params.k2} winning labels, where K1 = ${params.k1} are expected`,
  );
  try {
    await verifyPost(
      params,
      { ...hasher, labelsAt: (...args) => work.labelsAt(...args) },
      { ...claim, proof },
    );
  } catch (error) {
    const isBadLabel = error instanceof InvalidError && error.code === 'post.index';
    throw isBadLabel ? data.badLabel(Number(error.details.index)) : error;
  }
  return proof;
}

/** The last hash of a search is mostly the one that verifying its proof asks for. */
function rememberingLastHash(hasher: PowHasher): PowHasher {
  let last: { input: Uint8Array; hash: Promise<Uint8Array> } | undefined;
  return {
    k2powHash(input): Promise<Uint8Array> {
      if (!last || !equalBytes(last.input, input)) last = { input, hash: hasher.k2powHash(input) };
      return last.hash;
    },
  };
}

class ProofSearch {
  private readonly numLabels: bigint;
  private readonly difficulty: bigint;
  private hashes = 0;

  constructor(
    private readonly params: PostParams,
    private readonly claim: Omit<PostClaim, 'proof'>,
    private readonly data: DataFiles,
    private readonly hasher: PowHasher,
    private readonly options: JobOptions<ProvePhase>,
  ) {
    this.numLabels = BigInt(data.layout.numLabels);
    this.difficulty = provingDifficulty(params.k1, this.numLabels);
  }

  /** Hashes only values that are known to win, so the whole proof costs as much as one k2pow. */
  async scanFirst(): Promise<Post | null> {
    const labels = new Uint8Array(this.data.layout.numLabels * LABEL_BYTES);
    for await (const chunk of this.data.chunks()) labels.set(chunk.labels, chunk.firstIndex * LABEL_BYTES);
    for (let attempt = 0, losses = 0; losses < MAX_LOSING_SCANS; attempt++) {
      const nonceGroup = attempt % NONCE_GROUPS;
      const pow = BigInt(Math.floor(attempt / NONCE_GROUPS));
      const proof = await this.scan([{ firstIndex: 0, labels }], [this.lottery(nonceGroup, pow)]);
      if (proof && (await this.solves(nonceGroup, pow))) return proof;
      losses = proof ? 0 : losses + 1;
    }
    return null;
  }

  async k2powFirst(groupsPerScan: number): Promise<Post | null> {
    for (let nonceGroup = 0; nonceGroup < NONCE_GROUPS;) {
      const lotteries: LabelLottery[] = [];
      for (; lotteries.length < groupsPerScan && nonceGroup < NONCE_GROUPS; nonceGroup++) {
        let pow = 0n;
        while (!(await this.solves(nonceGroup, pow))) pow++;
        lotteries.push(this.lottery(nonceGroup, pow));
      }
      const proof = await this.scan(this.data.chunks(), lotteries);
      if (proof) return proof;
    }
    return null;
  }

  private lottery(nonceGroup: number, pow: bigint): LabelLottery {
    return new LabelLottery(this.claim.challenge, nonceGroup, pow, this.difficulty);
  }

  private solves(nonceGroup: number, pow: bigint): Promise<boolean> {
    this.options.onProgress?.({ phase: 'k2pow', done: this.hashes++, total: null });
    this.options.signal?.throwIfAborted();
    return solvesK2pow(this.params, this.hasher, { ...this.claim, nonceGroup }, pow);
  }

  private async scan(
    chunks: AsyncIterable<LabelChunk> | Iterable<LabelChunk>,
    lotteries: readonly LabelLottery[],
  ): Promise<Post | null> {
    const winners: bigint[][] = [];
    for await (const { firstIndex, labels } of chunks) {
      for (const lottery of lotteries) {
        await letOthersRun();
        this.options.signal?.throwIfAborted();
        for (const { nonce, position } of lottery.draw(labels)) {
          const indices = (winners[nonce] ??= []);
          if (indices.push(BigInt(firstIndex + position)) < this.params.k2) continue;
          return { nonce, indices: packIndices(indices, this.numLabels), pow: lottery.pow };
        }
      }
      const done = firstIndex + labels.length / LABEL_BYTES;
      this.options.onProgress?.({ phase: 'scan', done, total: this.data.layout.numLabels });
    }
    return null;
  }
}
