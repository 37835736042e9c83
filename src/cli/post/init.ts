/** `post init`. What the flags leave out comes from the folder's metadata and key, and then from mainnet. */
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { type Command, Option } from 'commander';
import {
  chooseLabelMaker,
  type Compute,
  type Host,
  identityKeyOf,
  initializePost,
  KEY_FILE,
  LABEL_BYTES,
  MAINNET_SCRYPT_N,
  MAX_UNITS,
  MeshlightError,
  MIN_FILE_BYTES,
  planPost,
  PostLayout,
  type PostMetadata,
  type PostSize,
  type PostSpec,
  readIdentityKey,
  readPostMetadata,
  readSalvageableMetadata,
  writeIdentityKey,
} from '../../node/index.ts';
import { openDiskFolder } from '../../platform/headless/index.ts';
import { integerIn, threadsOption, UsageError } from '../support.ts';
import { addGoFlagsCommand, flag } from './flags.ts';
import { asJob, counted, say, sizeOf, withHost } from './job.ts';

interface InitFlags extends Partial<PostSize> {
  readonly datadir: string;
  readonly id?: string;
  readonly commitmentAtxId?: string;
  readonly scryptN: number;
  readonly fromFile?: number;
  readonly toFile?: number;
  readonly printNumFiles?: boolean;
  readonly yes?: boolean;
  readonly grow?: boolean;
  readonly recover?: boolean;
  readonly threads?: number;
}

const MAINNET = { labelsPerUnit: 2 ** 32, minUnits: 4, maxFileSize: 2 ** 32 };
/** Labels × N from which the machine is timed first: about a minute of one core. */
const COST_WORTH_TIMING = 2 ** 29;
const SECONDS_WORTH_ASKING = 3600;
const SEED_BYTES = 32;

export function addInitCommand(post: Command): void {
  const { MAX_SAFE_INTEGER } = Number;
  addGoFlagsCommand(post, 'init')
    .description("make PoST data in postcli's layout, or go on making it")
    .addOption(flag.datadir().default(join(homedir(), 'post', 'data'), '~/post/data'))
    .addOption(flag.id())
    .addOption(flag.commitmentAtxId())
    .option('--numUnits <N>', 'the size in units', integerIn(1, MAX_UNITS))
    .option(
      '--labelsPerUnit <N>',
      'labels in a unit (default: 2^32, or 64 GiB)',
      integerIn(1, MAX_SAFE_INTEGER),
    )
    .option(
      '--maxFileSize <BYTES>',
      'the size of a file (default: 4 GiB)',
      integerIn(MIN_FILE_BYTES, MAX_SAFE_INTEGER),
    )
    .addOption(flag.scryptN())
    .addOption(flag.fromFile())
    .addOption(flag.toFile())
    .option('--printNumFiles', 'print the number of files and make none')
    .option('--yes', 'do not ask about long runs, or values that mainnet would refuse')
    .option('--grow', 'allow more units than the existing data has')
    .option('--recover', 'write lost or damaged metadata anew, if the stored labels fit the flags')
    .addOption(threadsOption())
    // Scripts written for postcli must name a provider.
    .addOption(new Option('--provider <ID>').hideHelp())
    .addHelpText('after', `\nWithout --id it uses the folder's identity, or else creates ${KEY_FILE}.`)
    .action((flags: InitFlags) => {
      if (flags.printNumFiles) return console.log(String(new PostLayout(sizeFrom(flags, null)).numFiles));
      return withHost(flags.threads, (host) => init(flags, host));
    });
}

function required(name: string): never {
  throw new UsageError(`--${name} is required`);
}

function sizeFrom(flags: InitFlags, stored: PostMetadata | null): PostSize {
  return {
    numUnits: flags.numUnits ?? stored?.numUnits ?? required('numUnits'),
    labelsPerUnit: flags.labelsPerUnit ?? stored?.labelsPerUnit ?? MAINNET.labelsPerUnit,
    maxFileSize: flags.maxFileSize ?? stored?.maxFileSize ?? MAINNET.maxFileSize,
  };
}

async function init(flags: InitFlags, { compute, curve, randomBytes }: Host): Promise<void> {
  const { datadir, scryptN, fromFile, toFile, grow, recover } = flags;
  const folder = openDiskFolder(datadir);
  const stored = await (recover ? readSalvageableMetadata(folder) : readPostMetadata(folder));
  const key = await readIdentityKey(folder, curve, stored?.nodeId ?? flags.id);
  const knownId = flags.id ?? stored?.nodeId ?? key?.nodeId;
  if (knownId === undefined && (fromFile || toFile !== undefined)) required('id with --fromFile or --toFile');
  const newKey = identityKeyOf(curve, randomBytes(SEED_BYTES));
  const spec: PostSpec = {
    ...sizeFrom(flags, stored),
    nodeId: knownId ?? newKey.nodeId,
    commitmentAtx: flags.commitmentAtxId ?? stored?.commitmentAtx ?? required('commitmentAtxId'),
    ...{ scryptN, fromFile, toFile },
  };

  const { data, labelsToMake } = await planPost(folder, spec, compute, { grow, recover });
  const { numLabels, numFiles } = data.layout;
  say(
    `${counted(spec.numUnits, 'unit')}: ${sizeOf(numLabels)} in ${counted(numFiles, 'file')}, of which ${sizeOf(labelsToMake)} to make now`,
  );
  const doubts =
    labelsToMake > 0 ? [...oddities(spec), ...(await slowness(compute, scryptN, labelsToMake))] : [];
  doubts.forEach(say);
  if (doubts.length > 0 && !flags.yes) await confirm();
  if (knownId === undefined) {
    await writeIdentityKey(folder, newKey);
    say(
      `Created ${join(datadir, KEY_FILE)} for identity ${spec.nodeId}. Back it up: the data is useless without it.`,
    );
  }

  const { nonce } = await asJob((job) => initializePost(folder, spec, compute, { ...job, grow, recover }));
  if (data.labelsMissing() === labelsToMake) say(`The data is complete. Its VRF nonce is ${nonce}.`);
  else say('This range of files is done. Join the ranges with `meshlight post merge`.');
}

function oddities({ numUnits, labelsPerUnit, scryptN, maxFileSize }: PostSpec): string[] {
  const offMainnet = [
    numUnits < MAINNET.minUnits ? [`fewer than ${MAINNET.minUnits} units`] : [],
    labelsPerUnit === MAINNET.labelsPerUnit ? [] : [`${labelsPerUnit} labels per unit`],
    scryptN === MAINNET_SCRYPT_N ? [] : [`scrypt N ${scryptN}`],
  ].flat();
  return [
    offMainnet.length > 0 ? [`Mainnet would refuse this data: ${offMainnet.join(', ')}.`] : [],
    maxFileSize % LABEL_BYTES === 0
      ? []
      : [`post-rs misreads data unless the file size is a multiple of ${LABEL_BYTES}.`],
  ].flat();
}

async function slowness(compute: Compute, scryptN: number, labels: number): Promise<string[]> {
  if (labels * scryptN < COST_WORTH_TIMING) return [];
  const { timings } = await chooseLabelMaker([{ name: 'CPU', maker: compute }], compute, scryptN, () =>
    performance.now(),
  );
  const seconds = labels / (timings[0].labelsPerSecond ?? Infinity);
  if (seconds < SECONDS_WORTH_ASKING) return [];
  const hours = Math.round(seconds / 3600);
  return [
    `That takes about ${hours < 72 ? `${hours} h` : `${Math.round(hours / 24)} days`} on ${counted(compute.threads, 'thread')}.`,
  ];
}

async function confirm(): Promise<void> {
  process.stderr.write('Continue? (y/N) ');
  const lines = createInterface({ input: process.stdin });
  const { value = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (!process.stdin.isTTY) process.stderr.write('\n');
  if (/^y(es)?$/i.test(value.trim())) return;
  throw new MeshlightError(
    'post.unconfirmed',
    'not confirmed, so nothing was written; --yes skips the question',
  );
}
