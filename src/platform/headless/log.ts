/** A log with one record a line. Whatever a field holds, it can neither start a new line nor steer a terminal. */
import type { ErrorDetails } from '../../protocol/errors.ts';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error'] as const;
export const LOG_FORMATS = ['text', 'json'] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];
export type Log = (level: LogLevel, message: string, fields?: ErrorDetails) => void;

export interface LogOptions {
  readonly level: LogLevel;
  readonly format: (typeof LOG_FORMATS)[number];
  write(line: string): void;
}

const MAX_FIELD_CHARS = 2000;

function escaped(line: string): string {
  return line.replace(
    /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function pairOf([name, value]: readonly [string, unknown]): string {
  return ` ${name}=${/^[\w./:-]+$/.test(String(value)) ? value : JSON.stringify(value)}`;
}

export function createLog(options: LogOptions): Log {
  return (level, message, fields = {}) => {
    if (LOG_LEVELS.indexOf(level) < LOG_LEVELS.indexOf(options.level)) return;
    const time = new Date().toISOString();
    const entries = Object.entries(fields).map(
      ([name, value]) => [name, typeof value === 'string' ? value.slice(0, MAX_FIELD_CHARS) : value] as const,
    );
    const line =
      options.format === 'json'
        ? JSON.stringify({ time, level, message, ...Object.fromEntries(entries) })
        : `${time} ${level.toUpperCase().padEnd(5)} ${message}${entries.map(pairOf).join('')}`;
    options.write(`${escaped(line)}\n`);
  };
}
