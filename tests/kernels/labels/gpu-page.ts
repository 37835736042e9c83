// Runs in a real browser, where e2e/gpu-labels.spec.ts calls it through the global `trials`.
import { createCpuLabeler, createGpuLabeler } from '../../../src/kernels/labels/index.ts';
import { MemoryFolder } from '../../../src/node/memory/memory-folder.ts';
import { chooseLabelMaker, initializePost } from '../../../src/node/post/index.ts';
import { fromHex, toHex } from '../../../src/protocol/codec/bytes.ts';

const cpu = createCpuLabeler();
const now = () => performance.now();
const codeOf = (error) => error.code;

/** The real adapter, with its device kept in reach and its buffer limit lowered if one is given. */
async function openGpu(maxBufferSize) {
  const adapter = await navigator.gpu.requestAdapter();
  const opened = {};
  const watched = {
    limits: maxBufferSize ? { maxBufferSize, maxStorageBufferBindingSize: maxBufferSize } : adapter.limits,
    requestDevice: async (descriptor) => (opened.device = await adapter.requestDevice(descriptor)),
  };
  opened.maker = await createGpuLabeler({ requestAdapter: async () => watched });
  return opened;
}

globalThis.trials = {
  async labels(commitment, requests, maxBufferSize) {
    const { maker } = await openGpu(maxBufferSize);
    return Promise.all(
      requests.map((request) => maker.labelRange(fromHex(commitment), ...request).then(toHex, codeOf)),
    );
  },

  async initialize(spec) {
    const folder = new MemoryFolder();
    await initializePost(folder, spec, await createGpuLabeler(navigator.gpu));
    const files = {};
    for (const [name, size] of await folder.list()) files[name] = toHex(await folder.read(name, 0, size));
    return files;
  },

  async loseDevice(commitment) {
    const gpu = await openGpu();
    const problems = [];
    const candidates = [{ name: 'GPU', maker: gpu.maker }];
    const { maker } = await chooseLabelMaker(candidates, cpu, 16, now, (problem) => problems.push(problem));
    const underWay = gpu.maker.labelRange(fromHex(commitment), 8192, 0n, 64).then(() => null, codeOf);
    await new Promise((resolve) => setTimeout(resolve));
    gpu.device.destroy();
    const labels = toHex(await maker.labelRange(fromHex(commitment), 16, 0n, 40));
    return { code: await underWay, problems, labels };
  },

  async choose(scryptN) {
    const candidates = [
      { name: 'GPU', maker: await createGpuLabeler(navigator.gpu) },
      { name: 'CPU', maker: cpu },
    ];
    const { chosen, timings } = await chooseLabelMaker(candidates, cpu, scryptN, now);
    return { chosen, timings };
  },
};
