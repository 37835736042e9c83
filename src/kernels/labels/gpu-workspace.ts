/** One WebGPU device with the label shader compiled, and the buffers for a pass of labels on it. */
import { uintLE } from '../../protocol/codec/bytes.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import { FULL_LABEL_BYTES } from '../../protocol/work.ts';
import { BLOCK_BYTES } from './scrypt.ts';
import {
  AFTER_ROMIX,
  BEFORE_ROMIX,
  ENTRY_POINTS,
  type EntryPoint,
  JOB,
  LABEL_SHADER,
  WORKGROUP_SIZE,
} from './wgsl.ts';

/** A dispatch is bounded both in all and per invocation, which keeps it to milliseconds on real hardware. */
const MAX_STEPS_PER_DISPATCH = 2 ** 19;
const MAX_STEPS_PER_INVOCATION = 1024;

export interface LabelProgram {
  readonly device: GPUDevice;
  readonly bindings: GPUBindGroupLayout;
  readonly pipelines: Readonly<Record<EntryPoint, GPUComputePipeline>>;
}

export async function compileLabelProgram(device: GPUDevice): Promise<LabelProgram> {
  const types: GPUBufferBindingType[] = ['uniform', 'storage', 'storage', 'storage'];
  const bindings = device.createBindGroupLayout({
    entries: types.map((type, binding) => ({
      binding,
      visibility: GPUShaderStage.COMPUTE,
      buffer: { type },
    })),
  });
  const layout = device.createPipelineLayout({ bindGroupLayouts: [bindings] });
  const module = device.createShaderModule({ code: LABEL_SHADER });
  const compiled = ENTRY_POINTS.map(async (entryPoint) => [
    entryPoint,
    await device.createComputePipelineAsync({ layout, compute: { module, entryPoint } }),
  ]);
  return { device, bindings, pipelines: Object.fromEntries(await Promise.all(compiled)) };
}

export class GpuWorkspace {
  private readonly buffers: Readonly<Record<'job' | 'blocks' | 'table' | 'labels' | 'readback', GPUBuffer>>;
  private readonly bindGroup: GPUBindGroup;

  private constructor(
    private readonly program: LabelProgram,
    readonly scryptN: number,
    readonly capacity: number,
  ) {
    const { device } = program;
    const { UNIFORM, STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
    const buffer = (size: number, usage: number): GPUBuffer => device.createBuffer({ size, usage });
    this.buffers = {
      job: buffer(4 * JOB.words, UNIFORM | COPY_DST),
      blocks: buffer(capacity * BLOCK_BYTES, STORAGE),
      table: buffer(capacity * BLOCK_BYTES * scryptN, STORAGE),
      labels: buffer(capacity * FULL_LABEL_BYTES, STORAGE | COPY_SRC),
      readback: buffer(capacity * FULL_LABEL_BYTES, MAP_READ | COPY_DST),
    };
    const { job, blocks, table, labels } = this.buffers;
    this.bindGroup = device.createBindGroup({
      layout: program.bindings,
      entries: [job, blocks, table, labels].map((bound, binding) => ({
        binding,
        resource: { buffer: bound },
      })),
    });
  }

  /** Null if the device lacks the memory. */
  static async allocate(
    program: LabelProgram,
    scryptN: number,
    capacity: number,
  ): Promise<GpuWorkspace | null> {
    const { device } = program;
    // Binding a buffer that found no memory is also a validation error.
    device.pushErrorScope('validation');
    device.pushErrorScope('out-of-memory');
    const workspace = new GpuWorkspace(program, scryptN, capacity);
    const errors = await Promise.all([device.popErrorScope(), device.popErrorScope()]);
    if (errors.every((error) => error === null)) return workspace;
    workspace.destroy();
    return null;
  }

  /** Up to `capacity` labels. */
  async run(commitment: Uint8Array, start: bigint, count: number): Promise<Uint8Array> {
    const { device } = this.program;
    const { labels, readback } = this.buffers;
    const sizeBytes = count * FULL_LABEL_BYTES;
    device.pushErrorScope('validation');
    this.submitPass(commitment, start, count);
    const copier = device.createCommandEncoder();
    copier.copyBufferToBuffer(labels, 0, readback, 0, sizeBytes);
    device.queue.submit([copier.finish()]);
    const error = await device.popErrorScope();
    if (error) throw new MeshlightError('gpu.failed', `the GPU refused the work: ${error.message}`);
    await readback.mapAsync(GPUMapMode.READ, 0, sizeBytes);
    const result = new Uint8Array(readback.getMappedRange(0, sizeBytes).slice(0));
    readback.unmap();
    return result;
  }

  destroy(): void {
    for (const buffer of Object.values(this.buffers)) buffer.destroy();
  }

  private submitPass(commitment: Uint8Array, start: bigint, count: number): void {
    const job = new Uint32Array(JOB.words);
    const jobBytes = new Uint8Array(job.buffer);
    jobBytes.set(commitment, 4 * JOB.commitment);
    jobBytes.set(uintLE(start, 8), 4 * JOB.start);
    job[JOB.count] = count;
    job[JOB.scryptN] = this.scryptN;
    const steps = Math.min(MAX_STEPS_PER_INVOCATION, Math.ceil(MAX_STEPS_PER_DISPATCH / count));
    const endStep = 2 * this.scryptN;
    this.submit('pbkdf2', job, BEFORE_ROMIX);
    for (let step = 0; step < endStep; step += steps)
      this.submit('romix', job, [step, Math.min(endStep, step + steps)]);
    this.submit('pbkdf2', job, AFTER_ROMIX);
  }

  /** Each dispatch is a submission of its own, as watchdogs time whole submissions. */
  private submit(
    entryPoint: EntryPoint,
    job: Uint32Array<ArrayBuffer>,
    steps: readonly [number, number],
  ): void {
    const { device, pipelines } = this.program;
    [job[JOB.firstStep], job[JOB.endStep]] = steps;
    device.queue.writeBuffer(this.buffers.job, 0, job);
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipelines[entryPoint]);
    pass.setBindGroup(0, this.bindGroup);
    pass.dispatchWorkgroups(Math.ceil(job[JOB.count] / WORKGROUP_SIZE));
    pass.end();
    device.queue.submit([encoder.finish()]);
  }
}
