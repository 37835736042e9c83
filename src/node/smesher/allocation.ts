/** One identity's PoST data. Making and proving take turns, since a proof is for one size. */
import { invariant } from '../../protocol/errors.ts';
import type { AtxId, NodeId } from '../../protocol/ids.ts';
import type { PostParams } from '../../protocol/params.ts';
import type { Post } from '../../protocol/post/wire.ts';
import type { Compute } from '../host.ts';
import type { Folder } from '../ports.ts';
import { initializePost, type LabelSource, provePost, readPostMetadata } from '../post/index.ts';
import { Turns } from '../turns.ts';
import type { SmesherRecord } from './smesher-record.ts';

export interface AllocationPorts {
  readonly folder: Folder;
  readonly compute: Compute;
  readonly labels: LabelSource;
  readonly signal: AbortSignal;
}

export interface ProvedAllocation {
  readonly post: Post;
  readonly numUnits: number;
  readonly vrfNonce: bigint;
}

/** Go's default. */
const MAX_FILE_BYTES = 2 ** 32;

export class Allocation {
  private readonly turns = new Turns();

  constructor(
    private readonly params: PostParams,
    private readonly nodeId: NodeId,
    private readonly record: SmesherRecord,
    private readonly ports: AllocationPorts,
  ) {}

  /** Never shrinks. `onProgress` hears nothing if the data is that large already. */
  growTo(
    units: number,
    commitmentAtx: AtxId,
    onProgress: (units: number, fraction: number) => void,
  ): Promise<void> {
    const { folder, labels, signal } = this.ports;
    return this.turns.take(async () => {
      // A run that was cut short has promised its size in the metadata.
      const numUnits = Math.max(units, (await readPostMetadata(folder))?.numUnits ?? 0);
      if (numUnits <= this.record.readyUnits) return;
      onProgress(numUnits, 0);
      const { labelsPerUnit, scryptN } = this.params;
      const spec = {
        nodeId: this.nodeId,
        commitmentAtx,
        numUnits,
        labelsPerUnit,
        scryptN,
        maxFileSize: MAX_FILE_BYTES,
      };
      await initializePost(folder, spec, labels, {
        grow: true,
        signal,
        onProgress: ({ phase, done, total }) => {
          if (phase === 'labels' && total && done < total) onProgress(numUnits, done / total);
        },
      });
      await this.record.saveReadyUnits(numUnits);
      onProgress(numUnits, 1);
    });
  }

  prove(challenge: Uint8Array): Promise<ProvedAllocation> {
    const { folder, compute, signal } = this.ports;
    return this.turns.take(async () => {
      const post = await provePost(folder, this.params, challenge, compute, { signal });
      const metadata = await readPostMetadata(folder);
      invariant(metadata && metadata.nonce !== null, 'complete PoST data has a nonce');
      return { post, numUnits: metadata.numUnits, vrfNonce: metadata.nonce };
    });
  }

  /** Resolves once nothing is under way. */
  async idle(): Promise<void> {
    await this.turns.take(async () => undefined);
  }
}
