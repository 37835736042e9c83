/** Decides whether PoST data may be made in a folder, and how much is left. It writes nothing. */
import { demand, InvalidError } from '../../protocol/errors.ts';
import { commitmentOf, demandScryptN, LABEL_BYTES, type PostIdentity } from '../../protocol/post/labels.ts';
import type { FileRange, PostSize } from '../../protocol/post/layout.ts';
import { METADATA_FILE, type PostMetadata } from '../../protocol/post/metadata.ts';
import type { LabelMaker } from '../../protocol/work.ts';
import type { Folder } from '../ports.ts';
import { DataFiles, demandSpace, formatSize, readPostMetadata } from './data-files.ts';
import { demandOwnLabels, type Labeling } from './provenance.ts';

export interface PostSpec extends PostIdentity, PostSize, FileRange {
  readonly scryptN: number;
}

export interface PlanOptions {
  /** Lets the spec have more units than the existing data. Fewer are always refused. */
  readonly grow?: boolean;
  /** Lets lost or unreadable metadata be written anew, once the stored labels are found to fit the spec. */
  readonly recover?: boolean;
}

interface PostSite {
  readonly data: DataFiles;
  readonly labeling: Labeling;
  readonly stored: PostMetadata | null;
}

interface PostPlan extends PostSite {
  /** Within the spec's range of files. */
  readonly labelsToMake: number;
}

export async function planPost(
  folder: Folder,
  spec: PostSpec,
  maker: LabelMaker,
  options: PlanOptions = {},
): Promise<PostPlan> {
  const site = await inspectSite(folder, spec, maker, options);
  const labelsToMake = site.data.labelsMissing(spec);
  await demandSpace(folder, labelsToMake * LABEL_BYTES);
  return { ...site, labelsToMake };
}

/** Refuses a folder whose contents the spec's labels could not join. */
export async function inspectSite(
  folder: Folder,
  spec: PostSpec,
  maker: LabelMaker,
  { grow = false, recover = false }: PlanOptions = {},
): Promise<PostSite> {
  demandScryptN(spec.scryptN);
  const data = await DataFiles.open(folder, spec);
  const stored = await (recover ? readSalvageableMetadata(folder) : readPostMetadata(folder));
  const hasData = data.sizes.size > 0;
  demand(
    stored !== null || !hasData || recover,
    'post.metadata-missing',
    `the folder has PoST data but no ${METADATA_FILE}, so no file was changed`,
  );
  if (stored) demandSameIdentity(stored, spec);
  if (stored && hasData) {
    const numUnits = grow ? Math.max(stored.numUnits, spec.numUnits) : stored.numUnits;
    demandSameSize({ ...stored, numUnits }, spec);
  }
  data.demandNoExcess();
  const labeling = { maker, commitment: commitmentOf(spec), scryptN: spec.scryptN };
  await demandOwnLabels(data, labeling);
  return { data, labeling, stored };
}

/** Null also for a damaged file, though not for one of a newer version. */
export async function readSalvageableMetadata(folder: Folder): Promise<PostMetadata | null> {
  try {
    return await readPostMetadata(folder);
  } catch (error) {
    if (error instanceof InvalidError && error.details.field !== 'Version') return null;
    throw error;
  }
}

export function demandSameIdentity(stored: PostIdentity, wanted: PostIdentity): void {
  demand(
    stored.nodeId === wanted.nodeId,
    'post.other-identity',
    `the data belongs to identity ${stored.nodeId}, not ${wanted.nodeId}. It is still good: use the key of ` +
      'that identity (identity.key or key.bin beside the data, or identities/*.key in its node), or another folder',
  );
  demand(
    stored.commitmentAtx === wanted.commitmentAtx,
    'post.other-commitment',
    `the data was made with commitment ATX ${stored.commitmentAtx}, not ${wanted.commitmentAtx}, ` +
      'and an identity can never change its commitment',
  );
}

export function demandSameSize(stored: PostSize, wanted: PostSize): void {
  demand(
    stored.labelsPerUnit === wanted.labelsPerUnit,
    'post.other-unit-size',
    `the data has ${stored.labelsPerUnit} labels per unit, not ${wanted.labelsPerUnit}`,
  );
  demand(
    stored.maxFileSize === wanted.maxFileSize,
    'post.other-file-size',
    `the data has files of ${stored.maxFileSize} bytes, not ${wanted.maxFileSize}`,
  );
  const units = ({ numUnits, labelsPerUnit }: PostSize): string =>
    `${numUnits} unit${numUnits === 1 ? '' : 's'} (${formatSize(numUnits * labelsPerUnit * LABEL_BYTES)})`;
  const conflict = `the data has ${units(stored)}, not ${units(wanted)}, so no file was changed`;
  demand(wanted.numUnits >= stored.numUnits, 'post.fewer-units', `${conflict}: data is never deleted`);
  demand(wanted.numUnits <= stored.numUnits, 'post.more-units', conflict);
}
