/** Where postcli keeps each label: bare in `postdata_<i>.bin`, every file full but the last. */
import { demand } from '../errors.ts';
import { LABEL_BYTES } from './labels.ts';

export interface PostSize {
  readonly numUnits: number;
  readonly labelsPerUnit: number;
  readonly maxFileSize: number;
}

/** Both ends are included, as in postcli, and default to those of the data. */
export interface FileRange {
  readonly fromFile?: number;
  readonly toFile?: number;
}

interface LabelPlace {
  readonly file: string;
  readonly offset: number;
}

export const MIN_FILE_BYTES = 1024;
export const MAX_UNITS = 2 ** 32 - 1;

export function dataFileName(file: number): string {
  return `postdata_${file}.bin`;
}

/** Null for any other name, also for one that only looks alike, such as `postdata_01.bin`. */
export function dataFileNumber(name: string): number | null {
  const digits = /^postdata_(0|[1-9]\d{0,15})\.bin$/.exec(name)?.[1];
  return digits === undefined ? null : Number(digits);
}

export class PostLayout {
  readonly numLabels: number;
  readonly numFiles: number;
  private readonly labelsPerFile: number;

  constructor({ numUnits, labelsPerUnit, maxFileSize }: PostSize) {
    const demandWhole = (what: string, value: number, min: number, max: number): void =>
      demand(
        Number.isInteger(value) && value >= min && value <= max,
        'post.size',
        `${what} is ${value}, and must be a whole number from ${min} to ${max}`,
      );
    demandWhole('the number of units', numUnits, 1, MAX_UNITS);
    demandWhole('the number of labels in a unit', labelsPerUnit, 1, Number.MAX_SAFE_INTEGER);
    demandWhole('the file size', maxFileSize, MIN_FILE_BYTES, Number.MAX_SAFE_INTEGER);
    this.numLabels = numUnits * labelsPerUnit;
    demandWhole('the number of labels', this.numLabels, 1, Number.MAX_SAFE_INTEGER);
    this.labelsPerFile = Math.floor(maxFileSize / LABEL_BYTES);
    this.numFiles = this.fileOf(this.numLabels - 1) + 1;
  }

  /** Past the last file, the number of labels. */
  firstLabelOf(file: number): number {
    return Math.min(this.numLabels, file * this.labelsPerFile);
  }

  labelsIn(fromFile: number, toFile = fromFile): number {
    return this.firstLabelOf(toFile + 1) - this.firstLabelOf(fromFile);
  }

  placeOf(index: number): LabelPlace {
    return { file: dataFileName(this.fileOf(index)), offset: (index % this.labelsPerFile) * LABEL_BYTES };
  }

  resolve({ fromFile = 0, toFile = this.numFiles - 1 }: FileRange): Required<FileRange> {
    demand(
      [fromFile, toFile].every(Number.isInteger) &&
        fromFile >= 0 &&
        fromFile <= toFile &&
        toFile < this.numFiles,
      'post.file-range',
      `files ${fromFile} to ${toFile} are not a range within 0 to ${this.numFiles - 1}`,
    );
    return { fromFile, toFile };
  }

  private fileOf(index: number): number {
    return (index - (index % this.labelsPerFile)) / this.labelsPerFile;
  }
}
