/** Labels from WebGPU. Nothing here checks them: a caller must spot-check every batch on the CPU. */
import { MeshlightError } from '../../protocol/errors.ts';
import { FULL_LABEL_BYTES, type LabelMaker } from '../../protocol/work.ts';
import { compileLabelProgram, GpuWorkspace, type LabelProgram } from './gpu-workspace.ts';
import { BLOCK_BYTES, demandLabelRequest } from './scrypt.ts';

/** 1024 labels at once at mainnet's N. The screen needs memory too. */
const MAX_TABLE_BYTES = 2 ** 30;
const MAX_LABELS_PER_PASS = 2 ** 14;

/**
 * Null where there is no adapter. The shader compiles on first use. A call fails with `gpu.lost` once the device is
 * gone, `gpu.memory` if not even one label fits, and otherwise `gpu.failed`.
 */
export async function createGpuLabeler(gpu: GPU): Promise<LabelMaker | null> {
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  return adapter && new GpuLabeler(adapter);
}

class GpuLabeler implements LabelMaker {
  private program: Promise<LabelProgram> | undefined;
  private workspace: GpuWorkspace | null = null;
  private tableLimitBytes: number;
  private loss: GPUDeviceLostInfo | null = null;
  /** Calls take turns on the one workspace, whose memory is given back when none is left. */
  private lastCall: Promise<unknown> = Promise.resolve();
  private callsPending = 0;

  constructor(private readonly adapter: GPUAdapter) {
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    this.tableLimitBytes = Math.min(MAX_TABLE_BYTES, maxBufferSize, maxStorageBufferBindingSize);
  }

  async labelRange(
    commitment: Uint8Array,
    scryptN: number,
    start: bigint,
    count: number,
  ): Promise<Uint8Array> {
    demandLabelRequest(commitment, scryptN, count);
    this.callsPending++;
    const call = this.lastCall.then(() => this.make(commitment, scryptN, start, count));
    this.lastCall = call.catch(() => undefined);
    try {
      return await call;
    } catch (error) {
      throw this.explain(error);
    } finally {
      if (--this.callsPending === 0) this.release();
    }
  }

  private async make(
    commitment: Uint8Array,
    scryptN: number,
    start: bigint,
    count: number,
  ): Promise<Uint8Array> {
    const labels = new Uint8Array(count * FULL_LABEL_BYTES);
    for (let done = 0; done < count;) {
      const workspace = await this.workspaceFor(scryptN, count - done);
      const size = Math.min(workspace.capacity, count - done);
      labels.set(await workspace.run(commitment, start + BigInt(done), size), done * FULL_LABEL_BYTES);
      done += size;
    }
    return labels;
  }

  /** Limits promise more than many devices can spare, so a failed allocation is tried again at half the size. */
  private async workspaceFor(scryptN: number, count: number): Promise<GpuWorkspace> {
    const program = await (this.program ??= this.start());
    const bytesPerLabel = scryptN * BLOCK_BYTES;
    for (;;) {
      const capacity = Math.min(count, MAX_LABELS_PER_PASS, Math.floor(this.tableLimitBytes / bytesPerLabel));
      if (capacity === 0)
        throw new MeshlightError('gpu.memory', `the GPU has no room for scrypt N ${scryptN}`);
      if (this.workspace?.scryptN === scryptN && this.workspace.capacity >= capacity) return this.workspace;
      this.release();
      this.workspace = await GpuWorkspace.allocate(program, scryptN, capacity);
      if (!this.workspace) this.tableLimitBytes = (capacity * bytesPerLabel) / 2;
    }
  }

  private async start(): Promise<LabelProgram> {
    const { tableLimitBytes } = this;
    const device = await this.adapter.requestDevice({
      requiredLimits: { maxBufferSize: tableLimitBytes, maxStorageBufferBindingSize: tableLimitBytes },
    });
    void device.lost.then((loss) => (this.loss = loss));
    return compileLabelProgram(device);
  }

  private release(): void {
    this.workspace?.destroy();
    this.workspace = null;
  }

  private explain(error: unknown): MeshlightError {
    // A mapping may be aborted just before the loss is announced.
    if (this.loss || (error instanceof DOMException && error.name === 'AbortError')) {
      return new MeshlightError(
        'gpu.lost',
        `the GPU was lost: ${this.loss?.message || 'its work was aborted'}`,
      );
    }
    if (error instanceof MeshlightError) return error;
    return new MeshlightError(
      'gpu.failed',
      `the GPU failed: ${error instanceof Error ? error.message : error}`,
    );
  }
}
