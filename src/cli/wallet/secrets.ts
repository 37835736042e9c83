/** Passwords and phrases: from a hidden prompt on a terminal, else from stdin or a descriptor. Never from arguments. */
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { type Readable, Writable } from 'node:stream';
import { decodeText } from '../../wallet/index.ts';
import { UsageError } from '../support.ts';

const MAX_SECRETS_BYTES = 16 * 1024;

export interface Secrets {
  readonly isInteractive: boolean;
  line(label: string): Promise<string>;
  /** A terminal asks twice. */
  newPassword(label: string): Promise<string>;
  /** May span lines, so it is read last. */
  phrase(): Promise<string>;
}

export function openSecrets(descriptor?: number): Secrets {
  if (descriptor !== undefined) return pipedSecrets(() => createReadStream('', { fd: descriptor }));
  return process.stdin.isTTY ? promptedSecrets : pipedSecrets(() => process.stdin);
}

export async function readAtMost(stream: Readable, maxBytes: number, what: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream) {
    if ((length += chunk.length) > maxBytes)
      throw new UsageError(`${what} is over ${maxBytes / 1024} KiB long`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function pipedSecrets(open: () => Readable): Secrets {
  let lines: string[] | undefined;
  async function remaining(): Promise<string[]> {
    if (lines) return lines;
    lines = decodeText(await readAtMost(open(), MAX_SECRETS_BYTES, 'the secret input')).split(/\r\n|\r|\n/);
    if (lines.at(-1) === '') lines.pop();
    return lines;
  }
  async function line(label: string): Promise<string> {
    const next = (await remaining()).shift();
    if (next === undefined) throw new UsageError(`the input has no line for the ${label}`);
    return next;
  }
  return {
    isInteractive: false,
    line,
    newPassword: line,
    phrase: async () => (await remaining()).join('\n'),
  };
}

/** Reads lines with the echo off, up to Ctrl-D or the one that `isLast` accepts. */
function promptHidden(question: string, isLast: (line: string) => boolean): Promise<string> {
  const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: silence, terminal: true, historySize: 0 });
  process.stderr.write(`${question}: `);
  return new Promise<string>((resolve, reject) => {
    const lines: string[] = [];
    terminal.on('line', (line) => {
      lines.push(line);
      if (isLast(line)) resolve(lines.join('\n'));
    });
    const abort = (): void => reject(new DOMException('the prompt was left', 'AbortError'));
    terminal.on('SIGINT', abort);
    terminal.on('close', () => (lines.length > 0 ? resolve(lines.join('\n')) : abort()));
  }).finally(() => {
    terminal.close();
    process.stderr.write('\n');
  });
}

const promptedSecrets: Secrets = {
  isInteractive: true,
  line: (label) => promptHidden(`Enter the ${label}`, () => true),
  async newPassword(label) {
    const password = await this.line(label);
    if (password !== (await this.line(`${label} again`))) throw new UsageError('the two passwords differ');
    return password;
  },
  phrase: () => promptHidden('Enter the recovery phrase, then an empty line', (line) => line.trim() === ''),
};

/** For a terminal only. Anything but yes is no. */
export function confirm(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  return new Promise<boolean>((resolve) => {
    terminal.question(`${question} [y/N] `, (answer) => resolve(/^y(es)?$/i.test(answer.trim())));
    terminal.on('close', () => resolve(false));
  }).finally(() => terminal.close());
}
