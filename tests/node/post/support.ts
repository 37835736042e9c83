// Small identities on the real label kernel, and a k2pow hash that costs nothing.
import { createCpuLabeler } from '../../../src/kernels/labels/index.ts';
import { MemoryFolder } from '../../../src/node/memory/memory-folder.ts';
import { initializePost } from '../../../src/node/post/index.ts';
import { toHex, utf8 } from '../../../src/protocol/codec/bytes.ts';
import { hash } from '../../../src/protocol/crypto/hash.ts';

export const METADATA = 'postdata_metadata.json';
export const labeler = createCpuLabeler();
export const work = { ...labeler, k2powHash: async (input) => hash(input) };

/** Ten files, the last of them short. */
export const SPEC = {
  nodeId: '11'.repeat(32),
  commitmentAtx: '22'.repeat(32),
  numUnits: 3,
  labelsPerUnit: 200,
  maxFileSize: 1024,
  scryptN: 2,
};

export const PARAMS = {
  minUnits: 2,
  maxUnits: 4,
  labelsPerUnit: 200,
  k1: 26,
  k2: 37,
  powDifficulty: 'ff'.repeat(32),
  scryptN: 2,
};

export async function initialized(changes = {}) {
  const folder = new MemoryFolder();
  await initializePost(folder, { ...SPEC, ...changes }, labeler);
  return folder;
}

/** File name to content in hex. */
export async function contents(folder) {
  const files = {};
  for (const [name, size] of await folder.list()) files[name] = toHex(await folder.read(name, 0, size));
  return files;
}

export async function copyOf(source, keep = (_name, bytes) => bytes) {
  const folder = new MemoryFolder();
  for (const [name, size] of await source.list()) {
    const bytes = keep(name, await source.read(name, 0, size));
    if (bytes) await folder.replace(name, bytes);
  }
  return folder;
}

export async function editMetadata(folder, changes) {
  const fields = JSON.parse(new TextDecoder().decode(await folder.read(METADATA, 0, 4096)));
  await folder.replace(METADATA, utf8(JSON.stringify({ ...fields, ...changes })));
}

export async function flipByte(folder, name, offset) {
  const [byte] = await folder.read(name, offset, 1);
  await folder.write(name, offset, Uint8Array.of(byte ^ 1));
}
