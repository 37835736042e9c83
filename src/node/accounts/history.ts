/** What each address has received and paid, indexed from the executed layers. It follows them when asked, reverts included. */
import type { Address, TxId } from '../../protocol/ids.ts';
import { decodeBody, principalOf, type TxResult } from '../../protocol/vm/index.ts';
import type { ExecutedLayer, Mesh } from '../chain/mesh.ts';

export interface Movement {
  readonly layer: number;
  readonly kind: 'reward' | 'received' | 'sent' | 'spawn' | 'drain';
  /** A transaction's id, or the smesher's for a reward. */
  readonly id: string;
  readonly counterparty?: Address;
  /** What the balance gained or lost, without the fee. */
  readonly amount: bigint;
  /** What this account paid. */
  readonly fee: bigint;
  readonly error?: string;
}

type Entry = readonly [Address, Movement];
type IndexedMesh = Pick<Mesh, 'layers' | 'transactions'>;

interface IndexedLayer {
  readonly executed: ExecutedLayer;
  /** Once for each movement. */
  readonly addresses: readonly Address[];
}

/** The principal's entry comes first. A failed transaction has no other. */
function entriesOf(layer: number, { id, ok, fee, error }: TxResult, raw: Uint8Array): Entry[] {
  const { principal, call } = decodeBody(raw);
  const paid = { layer, id, fee, amount: 0n, ...(ok ? {} : { error }) };
  if (call.method === 'spawn') {
    const spawned = principalOf(call.spec);
    return [[principal, { ...paid, kind: 'spawn', ...(spawned !== principal && { counterparty: spawned }) }]];
  }
  const { destination, amount } = call;
  const kind = call.method === 'spend' ? 'sent' : 'drain';
  if (!ok) return [[principal, { ...paid, kind, counterparty: destination }]];
  const out = { layer, id, kind, counterparty: destination, amount: -amount } as const;
  const receivedFrom = (counterparty: Address): Entry => [
    destination,
    { layer, id, kind: 'received', counterparty, amount, fee: 0n },
  ];
  if (call.method === 'spend') return [[principal, { ...out, fee }], receivedFrom(principal)];
  return [
    [principal, { ...paid, kind, counterparty: call.vault }],
    [call.vault, { ...out, fee: 0n }],
    receivedFrom(call.vault),
  ];
}

export class HistoryIndex {
  private readonly layers: IndexedLayer[] = [];
  private readonly byAddress = new Map<Address, Movement[]>();
  private readonly results = new Map<TxId, { readonly layer: number; readonly result: TxResult }>();

  constructor(private readonly mesh: IndexedMesh) {}

  /** Oldest first. A view, not a copy. */
  of(address: Address): readonly Movement[] {
    this.catchUp();
    return this.byAddress.get(address) ?? [];
  }

  resultOf(id: TxId): { readonly layer: number; readonly result: TxResult } | undefined {
    this.catchUp();
    return this.results.get(id);
  }

  /** A layer that is executed again is a new object, and so is every layer after it. */
  private catchUp(): void {
    const { layers, mesh } = this;
    for (
      let top = layers.at(-1);
      top && top.executed !== mesh.layers[layers.length - 1];
      top = layers.at(-1)
    ) {
      layers.pop();
      for (const address of top.addresses) this.byAddress.get(address)?.pop();
      for (const { id } of top.executed.outcome.results) this.results.delete(id);
    }
    for (const executed of mesh.layers.slice(layers.length)) this.add(executed);
  }

  private add(executed: ExecutedLayer): void {
    const { layer, results, rewards } = executed.outcome;
    const txs = this.mesh.transactions(results.map(({ id }) => id));
    const entries = [
      ...results.flatMap((result, index) => entriesOf(layer, result, txs[index].raw)),
      ...rewards.map(({ coinbase, smesher, paid }): Entry => [
        coinbase,
        { layer, kind: 'reward', id: smesher, amount: paid, fee: 0n },
      ]),
    ];
    for (const result of results) this.results.set(result.id, { layer, result });
    for (const [address, movement] of entries) {
      const movements = this.byAddress.get(address);
      if (movements) movements.push(movement);
      else this.byAddress.set(address, [movement]);
    }
    this.layers.push({ executed, addresses: entries.map(([address]) => address) });
  }
}
