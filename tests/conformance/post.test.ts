// Every folder that postcli wrote: made again byte for byte, checked, proved, and joined with the other parts of its identity.
import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createCurve } from '../../src/kernels/curve/index.ts';
import { MemoryFolder } from '../../src/node/memory/memory-folder.ts';
import { DataFiles } from '../../src/node/post/data-files.ts';
import {
  checkPost,
  initializePost,
  mergePost,
  provePost,
  readIdentityKey,
} from '../../src/node/post/index.ts';
import { findScryptN } from '../../src/node/post/provenance.ts';
import { openDiskFolder } from '../../src/platform/headless/folder.ts';
import { commitmentOf, MAINNET_SCRYPT_N } from '../../src/protocol/post/labels.ts';
import { parseMetadata } from '../../src/protocol/post/metadata.ts';
import { verifyPost } from '../../src/protocol/post/verify.ts';
import { contents, labeler, METADATA, PARAMS, work } from '../node/post/support.ts';
import { listGoData } from '../support/data.ts';

async function openSample(path) {
  const folder = openDiskFolder(path);
  const metadata = parseMetadata(readFileSync(join(path, METADATA)));
  const data = await DataFiles.open(folder, metadata);
  const scryptN = await findScryptN(data, {
    maker: labeler,
    commitment: commitmentOf(metadata),
    scryptN: MAINNET_SCRYPT_N,
  });
  const files = [...data.sizes.keys()];
  const spec = { ...metadata, scryptN, fromFile: files[0], toFile: files.at(-1) };
  return { name: basename(path), folder, spec, isWhole: data.labelsMissing() === 0 };
}

/** Past the end of the data, postcli searches in other batches, and any nonce that qualifies will do. */
async function comparable(folder, { lastPosition }) {
  const files = Object.entries(await contents(folder));
  return Object.fromEntries(
    files.filter(([name]) => (name === METADATA ? lastPosition === null : name.startsWith('postdata_'))),
  );
}

const curve = createCurve();
const paths = listGoData('post').filter((path) => existsSync(join(path, METADATA)));
const samples = await Promise.all(paths.map(openSample));

if (samples.length === 0) it.skip('no PoST data from postcli', () => {});

describe.each(samples)("postcli's $name", ({ folder, spec, isWhole }) => {
  const isKin = ({ spec: other }) =>
    ['nodeId', 'commitmentAtx', 'numUnits', 'labelsPerUnit', 'maxFileSize', 'scryptN'].every(
      (key) => other[key] === spec[key],
    );
  const parts = samples.filter((sample) => !sample.isWhole && isKin(sample));

  it('is made again byte for byte', async () => {
    const made = new MemoryFolder();
    await initializePost(made, spec, labeler);
    expect(await comparable(made, spec)).toEqual(await comparable(folder, spec));
  });

  it('passes the check, with its key if it has one', async () => {
    const faults = [];
    await checkPost(folder, labeler, {
      ...spec,
      percent: 10,
      random: () => 0.5,
      onFault: (fault) => faults.push(fault),
    });
    expect(faults).toEqual([]);
    expect((await readIdentityKey(folder, curve))?.nodeId ?? spec.nodeId).toBe(spec.nodeId);
  });

  if (!isWhole) return;

  it('gives a proof that verifies', async () => {
    const k = Math.min(PARAMS.k1, Math.floor((spec.numUnits * spec.labelsPerUnit) / 2));
    const params = { ...PARAMS, ...spec, minUnits: 1, maxUnits: spec.numUnits, k1: k, k2: k };
    const challenge = new Uint8Array(32);
    const proof = await provePost(folder, params, challenge, work);
    await expect(verifyPost(params, work, { ...spec, challenge, proof })).resolves.toBeUndefined();
  });

  it.skipIf(parts.length === 0)('equals its parts joined', async () => {
    const merged = new MemoryFolder();
    const { labelsMissing } = await mergePost({ name: 'merged', folder: merged }, parts, {
      compute: labeler,
      curve,
    });
    if (labelsMissing > 0) await initializePost(merged, spec, labeler);
    expect(await comparable(merged, spec)).toEqual(await comparable(folder, spec));
  });
});
