/**
 * Joins file ranges of one identity that were made apart. The parts are only read, and the target only appended to.
 * Everything that could refuse the merge is checked before the first write, and a cut merge can be run again.
 */
import { equalBytes } from '../../protocol/codec/bytes.ts';
import type { Curve } from '../../protocol/crypto/signing.ts';
import { demand, InvalidError } from '../../protocol/errors.ts';
import { commitmentOf, LABEL_BYTES, MAINNET_SCRYPT_N } from '../../protocol/post/labels.ts';
import { dataFileName } from '../../protocol/post/layout.ts';
import type { PostMetadata } from '../../protocol/post/metadata.ts';
import type { Folder } from '../ports.ts';
import type { JobOptions, LabelSource } from './batches.ts';
import { DataFiles, demandPostMetadata, demandSpace, MetadataWriter } from './data-files.ts';
import { readIdentityKey, writeIdentityKey } from './identity-key.ts';
import { demandSameIdentity, demandSameSize, inspectSite } from './plan.ts';
import { demandOwnLabels, demandSomeRightLabel, findScryptN } from './provenance.ts';
import { NonceKeeper } from './vrf-nonce.ts';

interface PostPart {
  /** For messages. */
  readonly name: string;
  readonly folder: Folder;
}

interface MergeOptions extends JobOptions<'copy' | 'scan' | 'nonce'> {
  /** By default it is found from the labels. */
  readonly scryptN?: number;
  /** Told of a fault in a recorded nonce, which is then passed over. */
  readonly onWarning?: (message: string) => void;
}

interface MergeResult {
  readonly metadata: PostMetadata;
  readonly labelsMissing: number;
  readonly hasCopiedKey: boolean;
}

interface OpenPart {
  readonly name: string;
  readonly metadata: PostMetadata | null;
  readonly data: DataFiles;
}

/** A part's key is copied too if the target has none, as the parts are likely to be deleted next. */
export async function mergePost(
  target: PostPart,
  parts: readonly PostPart[],
  { compute: maker, curve }: { compute: LabelSource; curve: Curve },
  options: MergeOptions = {},
): Promise<MergeResult> {
  demand(parts.length > 0, 'post.no-parts', 'there is no part to merge');
  const base = await naming(parts[0], () => demandPostMetadata(parts[0].folder));
  const sources = await ofEach(parts, (part) => openPart(part, base));
  const scryptN = options.scryptN ?? (await scryptNOf(sources, base, maker));
  const { data, labeling, stored } = await naming(target, () =>
    inspectSite(target.folder, { ...base, scryptN }, maker),
  );
  await ofEach(sources, (source) => demandOwnLabels(source.data, labeling));
  const [ownKey, ...partKeys] = await ofEach([target, ...parts], ({ folder }) =>
    readIdentityKey(folder, curve, base.nodeId),
  );
  const all = [{ name: target.name, metadata: stored, data }, ...sources];
  const fullest = await fullestCopies(all, options.signal);
  let total = 0;
  for (const [file, part] of fullest) total += part.data.labelsHeld(file) - data.labelsHeld(file);
  await demandSpace(target.folder, total * LABEL_BYTES);

  const key = ownKey ? null : partKeys.find((each) => each !== null);
  if (key) await writeIdentityKey(target.folder, key);
  const searched = all.find(({ metadata }) => metadata?.lastPosition)?.metadata ?? base;
  const nonces = new NonceKeeper(searched, labeling, new MetadataWriter(target.folder, stored));
  for (const { name, metadata } of all) {
    const fault = metadata && (await nonces.adopt(metadata));
    if (fault) options.onWarning?.(`${name}: ${fault}`);
  }
  await nonces.save();
  await copyMissing(data, fullest, total, options);

  // A part whose nonce was lost or edited may still hold the best one.
  const merged = await DataFiles.open(target.folder, base);
  await nonces.scan(merged, options);
  await nonces.save();
  if (merged.labelsMissing() === 0) await nonces.searchPastEnd(options);
  return { metadata: nonces.metadata, labelsMissing: merged.labelsMissing(), hasCopiedKey: Boolean(key) };
}

async function ofEach<Part extends { name: string }, T>(
  parts: readonly Part[],
  step: (part: Part) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  for (const part of parts) results.push(await naming(part, () => step(part)));
  return results;
}

/** Refuses with `post.part`, the folder's name and the broken rule as `details.rule`. */
async function naming<T>({ name }: { name: string }, step: () => Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    if (!(error instanceof InvalidError)) throw error;
    const code = error.code === 'post.unreadable' ? error.code : 'post.part';
    throw new InvalidError(code, `${name}: ${error.message}`, { ...error.details, rule: error.code });
  }
}

async function openPart({ name, folder }: PostPart, base: PostMetadata): Promise<OpenPart> {
  const metadata = await demandPostMetadata(folder);
  demandSameIdentity(metadata, base);
  demandSameSize(metadata, base);
  const data = await DataFiles.open(folder, metadata);
  data.demandNoExcess();
  return { name, metadata, data };
}

async function scryptNOf(
  parts: readonly OpenPart[],
  base: PostMetadata,
  maker: LabelSource,
): Promise<number> {
  const part = parts.find(({ data }) => data.labelsMissing() < data.layout.numLabels);
  demand(part, 'post.no-parts', 'no part holds a label');
  return naming(part, async () => {
    const found = await findScryptN(part.data, {
      maker,
      commitment: commitmentOf(base),
      scryptN: MAINNET_SCRYPT_N,
    });
    demandSomeRightLabel(found);
    return found;
  });
}

/** For each file, the part that holds most of it. Copies must agree as far as they overlap. */
async function fullestCopies(
  parts: readonly OpenPart[],
  signal?: AbortSignal,
): Promise<Map<number, OpenPart>> {
  const fullest = new Map<number, OpenPart>();
  for (const part of parts) {
    for (const file of part.data.sizes.keys()) {
      const rival = fullest.get(file);
      const rivalLabels = rival?.data.labelsHeld(file) ?? 0;
      const overlap = Math.min(rivalLabels, part.data.labelsHeld(file));
      for await (const { firstIndex, labels } of part.data.chunksOf(file, 0, overlap)) {
        signal?.throwIfAborted();
        demand(
          rival && equalBytes(labels, await rival.data.read(firstIndex, labels.length / LABEL_BYTES)),
          'post.parts-differ',
          `${rival?.name} and ${part.name} hold different copies of ${dataFileName(file)}. Verify both to see which is damaged`,
        );
      }
      if (part.data.labelsHeld(file) > rivalLabels) fullest.set(file, part);
    }
  }
  return fullest;
}

async function copyMissing(
  target: DataFiles,
  fullest: ReadonlyMap<number, OpenPart>,
  total: number,
  { signal, onProgress }: JobOptions<'copy'>,
): Promise<void> {
  let done = 0;
  for (const [file, part] of fullest) {
    for await (const chunk of part.data.chunksOf(file, target.labelsHeld(file))) {
      signal?.throwIfAborted();
      await target.write(chunk);
      done += chunk.labels.length / LABEL_BYTES;
      onProgress?.({ phase: 'copy', done, total });
    }
  }
}
