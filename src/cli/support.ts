/** What the commands share: exit codes, option parsers, output and the progress line. */
import { InvalidArgumentError, Option } from 'commander';

export const EXIT = { refused: 1, wrongCall: 2, interrupted: 130 } as const;

/** A wrong call or an unreadable file. Any `MeshlightError` is a refusal instead. */
export class UsageError extends Error {}

/** An option parser for a whole number within bounds. */
export function integerIn(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text.trim()) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

export function threadsOption(): Option {
  return new Option('--threads <N>', 'compute threads (default: one per core)').argParser(integerIn(1, 256));
}

/** Text from a file or a peer must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (char) => `\\u{${char.charCodeAt(0).toString(16)}}`);
}

let jsonValuesPrinted = 0;

export function hasPrintedJson(): boolean {
  return jsonValuesPrinted > 0;
}

export function printJson(value: unknown): void {
  jsonValuesPrinted++;
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

/** Aborts on the first Ctrl-C. A second one ends the process at once. */
export function interruptSignal(): AbortSignal {
  const controller = new AbortController();
  process.once('SIGINT', () => controller.abort());
  return controller.signal;
}

function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172_800) return `${(seconds / 3600).toFixed(1)} h`;
  return `${(seconds / 86_400).toFixed(1)} days`;
}

const BAR_WIDTH = 20;

/** A bar with time left on stderr: redrawn on a terminal, and a line now and then in a log. */
export class ProgressLine {
  private readonly intervalMs = process.stderr.isTTY ? 100 : 10_000;
  private drawnAtMs = performance.now();
  /** Resumed work starts above zero, and only what is done here tells the speed. */
  private first: { atMs: number; fraction: number } | null = null;

  update(fraction: number | null, text: string): void {
    const nowMs = performance.now();
    if (fraction !== null) this.first ??= { atMs: nowMs, fraction };
    if (nowMs - this.drawnAtMs < this.intervalMs) return;
    this.drawnAtMs = nowMs;
    const line = fraction === null ? text : `${this.bar(fraction)} ${text}${this.timeLeft(fraction, nowMs)}`;
    const { isTTY, columns } = process.stderr;
    process.stderr.write(isTTY ? `\r\x1b[K${line.slice(0, (columns || 80) - 1)}` : `${line}\n`);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }

  private bar(fraction: number): string {
    const filled = '#'.repeat(Math.floor(fraction * BAR_WIDTH));
    return `[${filled.padEnd(BAR_WIDTH)}] ${String(Math.floor(fraction * 100)).padStart(3)}%`;
  }

  private timeLeft(fraction: number, nowMs: number): string {
    if (!this.first || fraction <= this.first.fraction) return '';
    const msPerWhole = (nowMs - this.first.atMs) / (fraction - this.first.fraction);
    return `, ${formatDuration(((1 - fraction) * msPerWhole) / 1000)} left`;
  }
}
