/** Ties stored labels to an identity and to scrypt's N, which no file records, by making a few of them again. */
import { equalBytes, toHex } from '../../protocol/codec/bytes.ts';
import { demand } from '../../protocol/errors.ts';
import {
  commitmentOf,
  LABEL_BYTES,
  MAINNET_SCRYPT_N,
  type PostIdentity,
} from '../../protocol/post/labels.ts';
import type { LabelSource } from './batches.ts';
import type { DataFiles } from './data-files.ts';

/** Trying every N up to this one costs about as much as 16 mainnet labels. */
const MAX_GUESSED_SCRYPT_N = 2 ** 16;

/** Makes the labels of one identity. */
export interface Labeling {
  readonly maker: LabelSource;
  readonly commitment: Uint8Array;
  readonly scryptN: number;
}

export function makeLabel({ maker, commitment, scryptN }: Labeling, index: bigint): Promise<Uint8Array> {
  return maker.labelRange(commitment, scryptN, index, 1);
}

export async function labelInHex(
  maker: LabelSource,
  identity: PostIdentity,
  scryptN: number,
  index: bigint,
): Promise<string> {
  return toHex(await makeLabel({ maker, commitment: commitmentOf(identity), scryptN }, index));
}

async function isRight(data: DataFiles, labeling: Labeling, index: number): Promise<boolean> {
  const [stored, made] = await Promise.all([data.read(index, 1), makeLabel(labeling, BigInt(index))]);
  return equalBytes(stored, made.subarray(0, LABEL_BYTES));
}

/** The first label and the last, so the pair also shows whether files are numbered for another size. */
function probesOf(data: DataFiles): number[] {
  const files = [...data.sizes.keys()].filter((file) => data.labelsHeld(file) > 0);
  const last = files.at(-1);
  if (last === undefined) return [];
  return [data.layout.firstLabelOf(files[0]), data.layout.firstLabelOf(last) + data.labelsHeld(last) - 1];
}

/** The N that gives a stored label, trying the labeling's own first. Null if none does, or there is no label. */
export async function findScryptN(data: DataFiles, labeling: Labeling): Promise<number | null> {
  const guesses = new Set([labeling.scryptN, MAINNET_SCRYPT_N]);
  for (let scryptN = 2; scryptN <= MAX_GUESSED_SCRYPT_N; scryptN *= 2) guesses.add(scryptN);
  const probes = probesOf(data);
  for (const scryptN of guesses) {
    for (const index of probes) if (await isRight(data, { ...labeling, scryptN }, index)) return scryptN;
  }
  return null;
}

export function demandSameScryptN(found: number | null, scryptN: number): void {
  demand(
    found === null || found === scryptN,
    'post.other-scrypt-n',
    `the data was made with scrypt N ${found}, not ${scryptN}`,
  );
}

export function demandSomeRightLabel(foundScryptN: number | null): asserts foundScryptN is number {
  demand(
    foundScryptN !== null,
    'post.other-labels',
    'the stored labels were not made for this identity and commitment ATX, or are damaged at both ends',
  );
}

/** Adding to labels that were made otherwise would spoil the whole. */
export async function demandOwnLabels(data: DataFiles, labeling: Labeling): Promise<void> {
  for (const index of probesOf(data)) {
    if (await isRight(data, labeling, index)) continue;
    const found = await findScryptN(data, labeling);
    demandSameScryptN(found, labeling.scryptN);
    demandSomeRightLabel(found);
    throw data.badLabel(index);
  }
}
