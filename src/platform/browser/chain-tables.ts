/**
 * A chain report as tables that can be filtered and paged. It stays in the worker, so that the page
 * handles one screenful of rows however long the chain is.
 */
import type {
  AccountReport,
  AtxReport,
  ChainReport,
  LayerReport,
  ResultReport,
  RewardReport,
} from '../../node/report.ts';
import { formatAddress } from '../../protocol/codec/address.ts';
import { TEMPLATES } from '../../protocol/vm/index.ts';

const ROWS_PER_PAGE = 20;

export interface AccountRow extends Pick<AccountReport, 'address' | 'balance' | 'nonce'> {
  /** The name of its template. Null until it is spawned. */
  readonly kind: string | null;
}

export interface LayerRow extends Omit<LayerReport, 'rewards' | 'results'> {
  readonly epoch: number;
  readonly rewardCount: number;
  readonly paid: string;
  readonly resultCount: number;
  readonly failedCount: number;
}

export interface SmesherRow {
  readonly id: string;
  readonly isMalicious: boolean;
  readonly atxCount: number;
  readonly latestAtx: AtxReport | null;
  readonly rewardCount: number;
  readonly paid: string;
}

export interface Rows {
  /** Richest first. */
  readonly accounts: AccountRow;
  /** Newest first. */
  readonly layers: LayerRow;
  readonly rewards: RewardReport & { readonly layer: number };
  /** Newest layer first, and in execution order within a layer. */
  readonly results: ResultReport & { readonly layer: number };
  /** Heaviest first. */
  readonly smeshers: SmesherRow;
}

export type TableName = keyof Rows;

export interface RowQuery {
  /** Part of an id or address, in any letter case, or a whole layer number. */
  readonly text?: string;
  readonly layer?: number;
  /** From 0. One past the end gives the last page. */
  readonly page?: number;
}

export interface RowPage<Row> {
  readonly rows: readonly Row[];
  readonly page: number;
  readonly pageCount: number;
  /** Of the first row, among all that match. */
  readonly offset: number;
  readonly matchCount: number;
}

export interface ChainSummary extends Pick<ChainReport, 'genesisId' | 'network' | 'trust' | 'checked'> {
  readonly lastLayer: LayerRow | null;
  readonly rowCounts: Readonly<Record<TableName, number>>;
  readonly maliciousCount: number;
  readonly totalBalance: string;
  readonly warningCount: number;
  readonly firstWarnings: readonly string[];
}

const MAX_WARNINGS_SHOWN = 50;
/** A shorter run of digits turns up inside most ids, so in a table with layers it means a layer. */
const LAYER_NUMBER = /^\d{1,7}$/;

const SEARCHED: { readonly [Table in TableName]: (row: Rows[Table]) => (string | null | undefined)[] } = {
  accounts: (row) => [row.address, row.kind ?? 'not spawned'],
  layers: (row) => [row.block, row.meshHash, row.stateHash],
  rewards: (row) => [row.smesher, row.coinbase],
  results: (row) => [row.id, row.error, row.ok ? 'applied' : 'failed'],
  smeshers: (row) => [row.id, row.latestAtx?.id, row.isMalicious ? 'malicious' : null],
};

const sum = (amounts: readonly string[]): string =>
  String(amounts.reduce((total, amount) => total + BigInt(amount), 0n));

/** Orders decimal strings without leading zeros, largest first. */
const descending = (a: string, b: string): number => b.length - a.length || (a < b ? 1 : a > b ? -1 : 0);

function accountRows({ accounts, network }: ChainReport): AccountRow[] {
  const kinds = new Map(
    Object.entries(TEMPLATES).map(([name, address]) => [formatAddress(address, network.hrp), name]),
  );
  return accounts
    .map(({ address, balance, nonce, template }) => ({
      address,
      balance,
      nonce,
      kind: template && (kinds.get(template) ?? template),
    }))
    .sort((a, b) => descending(a.balance, b.balance));
}

function layerRow({ rewards, results, ...layer }: LayerReport, layersPerEpoch: number): LayerRow {
  return {
    ...layer,
    epoch: Math.floor(layer.layer / layersPerEpoch),
    rewardCount: rewards.length,
    paid: sum(rewards.map(({ paid }) => paid)),
    resultCount: results.length,
    failedCount: results.filter(({ ok }) => !ok).length,
  };
}

function smesherRows(report: ChainReport): SmesherRow[] {
  const rows = new Map<string, SmesherRow>();
  function amend(id: string, change: (row: SmesherRow) => Partial<SmesherRow>): void {
    const row = rows.get(id) ?? {
      id,
      isMalicious: false,
      atxCount: 0,
      latestAtx: null,
      rewardCount: 0,
      paid: '0',
    };
    rows.set(id, { ...row, ...change(row) });
  }
  for (const atx of report.atxs) {
    amend(atx.smesher, ({ atxCount, latestAtx }) => ({
      atxCount: atxCount + 1,
      latestAtx: latestAtx && latestAtx.publishEpoch >= atx.publishEpoch ? latestAtx : atx,
    }));
  }
  for (const reward of report.layers.flatMap(({ rewards }) => rewards)) {
    amend(reward.smesher, ({ rewardCount, paid }) => ({
      rewardCount: rewardCount + 1,
      paid: sum([paid, reward.paid]),
    }));
  }
  for (const id of report.malicious) amend(id, () => ({ isMalicious: true }));
  const weightOf = (row: SmesherRow): string => row.latestAtx?.weight ?? '0';
  return [...rows.values()].sort((a, b) => descending(weightOf(a), weightOf(b)));
}

export class ChainTables {
  readonly summary: ChainSummary;
  private readonly tables: { readonly [Table in TableName]: readonly Rows[Table][] };

  constructor(report: ChainReport) {
    const { genesisId, network, trust, checked, warnings } = report;
    const newestFirst = report.layers.toReversed();
    const tables = {
      accounts: accountRows(report),
      layers: newestFirst.map((layer) => layerRow(layer, network.layersPerEpoch)),
      rewards: newestFirst.flatMap(({ layer, rewards }) => rewards.map((reward) => ({ ...reward, layer }))),
      results: newestFirst.flatMap(({ layer, results }) => results.map((result) => ({ ...result, layer }))),
      smeshers: smesherRows(report),
    };
    this.tables = tables;
    this.summary = {
      genesisId,
      network,
      trust,
      checked,
      lastLayer: tables.layers.at(0) ?? null,
      rowCounts: {
        accounts: tables.accounts.length,
        layers: tables.layers.length,
        rewards: tables.rewards.length,
        results: tables.results.length,
        smeshers: tables.smeshers.length,
      },
      maliciousCount: report.malicious.length,
      totalBalance: sum(report.accounts.map(({ balance }) => balance)),
      warningCount: warnings.length,
      firstWarnings: warnings.slice(0, MAX_WARNINGS_SHOWN),
    };
  }

  rows<Table extends TableName>(table: Table, query: RowQuery): RowPage<Rows[Table]> {
    const text = (query.text ?? '').trim().toLowerCase().replace(/^0x/, '');
    const matches = this.tables[table].filter((row) => {
      const layer = 'layer' in row ? row.layer : undefined;
      if (query.layer !== undefined && layer !== query.layer) return false;
      if (layer !== undefined && LAYER_NUMBER.test(text)) return layer === Number(text);
      return text === '' || SEARCHED[table](row).some((field) => field?.toLowerCase().includes(text));
    });
    const pageCount = Math.max(1, Math.ceil(matches.length / ROWS_PER_PAGE));
    const page = Math.min(query.page ?? 0, pageCount - 1);
    const offset = page * ROWS_PER_PAGE;
    const rows = matches.slice(offset, offset + ROWS_PER_PAGE);
    return { rows, page, pageCount, offset, matchCount: matches.length };
  }
}

/** One chain, as the page reads it from a worker. */
export interface ChainReader {
  summary(): Promise<ChainSummary>;
  rows<Table extends TableName>(table: Table, query: RowQuery): Promise<RowPage<Rows[Table]>>;
  /** The chain as an archive. */
  export(): Promise<Blob>;
}
