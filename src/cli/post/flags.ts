/** postcli's flags. Go's flag package takes a long name after one dash or two, and a value after a space or `=`. */
import { homedir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option, type ParseOptionsResult } from 'commander';
import { MAINNET_SCRYPT_N, MAX_SCRYPT_N } from '../../node/index.ts';
import { integerIn } from '../support.ts';

class GoFlagsCommand extends Command {
  override parseOptions(args: string[]): ParseOptionsResult {
    return super.parseOptions(args.flatMap((arg) => this.respell(arg)));
  }

  private respell(arg: string): string[] {
    const [, name, value] = /^--?([a-zA-Z]{2,})(?:=(.*))?$/s.exec(arg) ?? [];
    if (name === undefined) return [arg];
    const isSwitch = this.options.some((option) => option.long === `--${name}` && option.isBoolean());
    if (value === undefined || (isSwitch && /^(1|t|true)$/i.test(value))) return [`--${name}`];
    return isSwitch && /^(0|f|false)$/i.test(value) ? [] : [`--${name}=${value}`];
  }
}

export function addGoFlagsCommand(parent: Command, name: string): Command {
  const command = new GoFlagsCommand(name).copyInheritedSettings(parent);
  parent.addCommand(command);
  return command;
}

export const wholeNumber = integerIn(0, Number.MAX_SAFE_INTEGER);

function hexId(text: string): string {
  const digits = text.trim().toLowerCase().replace(/^0x/, '');
  if (/^[\da-f]{64}$/.test(digits)) return digits;
  const decoded = Buffer.from(text, 'base64');
  const hint =
    decoded.length === 32 ? ` If that is base64 from a metadata file, use ${decoded.toString('hex')}.` : '';
  throw new InvalidArgumentError(`It must be 64 hex digits.${hint}`);
}

function scryptN(text: string): number {
  const value = integerIn(2, MAX_SCRYPT_N)(text);
  if (Number.isInteger(Math.log2(value))) return value;
  throw new InvalidArgumentError('It must be a power of two.');
}

function folderPath(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('It must name a folder.');
  // Shells leave a tilde alone after `=`.
  return /^~([/\\]|$)/.test(text) ? join(homedir(), text.slice(1)) : text;
}

export const flag = {
  datadir: (): Option =>
    new Option('--datadir <FOLDER>', 'the folder of the PoST data').argParser(folderPath),
  id: (): Option => new Option('--id <HEX>', "the smesher's public key").argParser(hexId),
  commitmentAtxId: (): Option => new Option('--commitmentAtxId <HEX>', 'the commitment ATX').argParser(hexId),
  scryptN: (): Option =>
    new Option('--scryptN <N>', "the network's scrypt cost").argParser(scryptN).default(MAINNET_SCRYPT_N),
  fromFile: (): Option => new Option('--fromFile <N>', 'the first file of a range').argParser(wholeNumber),
  toFile: (): Option =>
    new Option('--toFile <N>', 'the last file of a range, included').argParser(wholeNumber),
};
