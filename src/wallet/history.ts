/** An account's history as a chart and as CSV. The rows come from the node's indexes; names and notes from people. */
import { formatSmh } from '../protocol/codec/amount.ts';

export interface HistoryRow {
  readonly layer: number;
  readonly timeMs: number;
  readonly kind: 'reward' | 'received' | 'sent' | 'spawn' | 'drain';
  /** A transaction's id, or the smesher's for a reward. */
  readonly id: string;
  readonly counterparty?: string;
  readonly counterpartyName?: string;
  /** What the balance gained or lost, without the fee. Zero for a failed transaction. */
  readonly amount: bigint;
  /** What this account paid. */
  readonly fee: bigint;
  readonly error?: string;
  readonly note?: string;
}

export interface BalancePoint {
  readonly layer: number;
  readonly balance: bigint;
}

/** The balance after each layer with rows, oldest first. It counts back from the balance after the newest row. */
export function balanceSeries(rows: readonly HistoryRow[], finalBalance: bigint): BalancePoint[] {
  const points: BalancePoint[] = [];
  let balance = finalBalance;
  for (const { layer, amount, fee } of rows.toSorted((a, b) => b.layer - a.layer)) {
    if (points.at(-1)?.layer !== layer) points.push({ layer, balance });
    balance -= amount - fee;
  }
  return points.reverse();
}

/**
 * A spreadsheet runs a cell that starts like a formula, and makes a number or date of one that starts with a digit.
 * Where the list separator is not a comma, it also starts a new cell inside the quotes.
 */
function textCell(text = ''): string {
  const oneLine = text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ');
  const marked = oneLine.replace(/^(?=[^\p{L}])|(?<=;)(?=[\s"]{0,200}[=+\-@＝＋－＠])/gu, "'");
  return `"${marked.replaceAll('"', '""')}"`;
}

const COLUMNS: Readonly<Record<string, (row: HistoryRow) => string>> = {
  'Time (UTC)': (row) => new Date(row.timeMs).toISOString(),
  Layer: (row) => String(row.layer),
  Kind: (row) => row.kind,
  Id: (row) => textCell(row.id).replace(/^"'?(?=[\da-f]+"$)/, '"0x'),
  Counterparty: (row) => textCell(row.counterparty),
  Name: (row) => textCell(row.counterpartyName),
  'Amount (SMH)': (row) => formatSmh(row.amount),
  'Fee (SMH)': (row) => formatSmh(row.fee),
  Error: (row) => textCell(row.error),
  Note: (row) => textCell(row.note),
};

/** RFC 4180, with the byte-order mark that Excel needs to read UTF-8. */
export function historyCsv(rows: readonly HistoryRow[]): string {
  const lines = [Object.keys(COLUMNS), ...rows.map((row) => Object.values(COLUMNS).map((cell) => cell(row)))];
  return `\ufeff${lines.map((cells) => `${cells.join(',')}\r\n`).join('')}`;
}
