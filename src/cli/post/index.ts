/** `meshlight post`: postcli's jobs, on postcli's files. */
import { type Command, InvalidArgumentError } from 'commander';
import {
  checkPost,
  demandPostMetadata,
  type Host,
  InvalidError,
  KEY_FILE,
  labelInHex,
  mergePost,
  readIdentityKey,
} from '../../node/index.ts';
import { openDiskFolder } from '../../platform/headless/index.ts';
import { threadsOption } from '../support.ts';
import { addGoFlagsCommand, flag } from './flags.ts';
import { addInitCommand } from './init.ts';
import { asJob, counted, existingFolder, say, sizeOf, withHost } from './job.ts';

interface LabelFlags {
  readonly id: string;
  readonly commitmentAtxId: string;
  readonly index: bigint;
  readonly scryptN: number;
}

interface VerifyFlags {
  readonly datadir: string;
  readonly fraction?: number;
  readonly scryptN: number;
  readonly fromFile?: number;
  readonly toFile?: number;
  readonly repair?: boolean;
  readonly threads?: number;
}

interface MergeFlags {
  readonly datadir: string;
  readonly scryptN?: number;
}

export function addPostCommands(program: Command): void {
  const post = program
    .command('post')
    .description('make, check and join PoST data; flags take one dash or two');
  addInitCommand(post);

  addGoFlagsCommand(post, 'verify')
    .description('make stored labels again, and name each bad file and offset')
    .addOption(flag.datadir().makeOptionMandatory())
    .option(
      '--fraction <PERCENT>',
      'the share of labels to check (default: 0.2, and at least 2048 labels)',
      percent,
    )
    .addOption(flag.scryptN())
    .addOption(flag.fromFile())
    .addOption(flag.toFile())
    .option('--repair', 'check every label, and overwrite the wrong ones')
    .addOption(threadsOption())
    .action((flags: VerifyFlags) => withHost(flags.threads, (host) => verify(flags, host)));

  addGoFlagsCommand(post, 'merge')
    .description('copy file ranges into one folder, and keep the best nonce')
    .argument('<PART...>', 'folders made with --fromFile and --toFile')
    .addOption(flag.datadir().makeOptionMandatory())
    .addOption(flag.scryptN().default(undefined, 'found from the labels'))
    .action((paths: string[], flags: MergeFlags) => withHost(undefined, (host) => merge(paths, flags, host)));

  addGoFlagsCommand(post, 'label')
    .description("print one label's 32 bytes in hex")
    .addOption(flag.id().makeOptionMandatory())
    .addOption(flag.commitmentAtxId().makeOptionMandatory())
    .requiredOption('--index <N>', "the label's index", labelIndex)
    .addOption(flag.scryptN())
    .action(async ({ id, commitmentAtxId, index, scryptN }: LabelFlags) => {
      const identity = { nodeId: id, commitmentAtx: commitmentAtxId };
      console.log(await withHost(1, ({ compute }) => labelInHex(compute, identity, scryptN, index)));
    });
}

function percent(text: string): number {
  const value = /^[\d.e-]+%?$/i.test(text.trim()) ? Number(text.replace('%', '')) : NaN;
  if (value > 0 && value <= 100) return value;
  throw new InvalidArgumentError('It must be a percentage above 0 and up to 100, such as 0.2.');
}

function labelIndex(text: string): bigint {
  if (/^\d{1,20}$/.test(text.trim()) && BigInt(text) < 2n ** 64n) return BigInt(text);
  throw new InvalidArgumentError('It must be a whole number below 2^64.');
}

async function verify(flags: VerifyFlags, { compute, curve }: Host): Promise<void> {
  const folder = existingFolder(flags.datadir);
  await readIdentityKey(folder, curve, (await demandPostMetadata(folder)).nodeId);
  let faultsLeft = 0;
  const labelsChecked = await asJob((job) =>
    checkPost(folder, compute, {
      ...flags,
      ...job,
      percent: flags.fraction,
      random: Math.random,
      onFault({ message, isRepaired }) {
        job.onWarning(isRepaired ? `${message} (repaired)` : message);
        if (!isRepaired) faultsLeft++;
      },
    }),
  );
  if (faultsLeft === 0)
    return say(`The data is valid: ${labelsChecked} labels were made again and compared.`);
  const remedy = '`post verify --repair` mends wrong labels, and `post init` missing labels and the nonce';
  throw new InvalidError('post.invalid', `the data has ${counted(faultsLeft, 'fault')}. ${remedy}`);
}

async function merge(paths: string[], { datadir, scryptN }: MergeFlags, host: Host): Promise<void> {
  const target = { name: datadir, folder: openDiskFolder(datadir) };
  const parts = paths.map((path) => ({ name: path, folder: existingFolder(path) }));
  const { metadata, labelsMissing, hasCopiedKey } = await asJob((job) =>
    mergePost(target, parts, host, { ...job, scryptN }),
  );
  if (hasCopiedKey) say(`Copied ${KEY_FILE} as well.`);
  if (labelsMissing === 0) say(`The data is complete. Its VRF nonce is ${metadata.nonce}.`);
  else say(`Merged, but ${sizeOf(labelsMissing)} is still missing. \`post verify\` names the files.`);
}
