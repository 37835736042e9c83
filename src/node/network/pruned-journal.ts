/** A signing journal that forgets old duties and from then on refuses them, even if the clock is set back. */
import { firstLayerOf } from '../../protocol/calendar.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import type { SigningJournal, Store, StoreWrite } from '../ports.ts';
import { createSigningJournal } from '../signing-journal.ts';
import { decodeStored, encodeStored } from '../stored-json.ts';
import type { Layout } from './layout.ts';

const VERSION = 1;

export class PrunedJournal implements SigningJournal {
  private readonly journal: SigningJournal;
  /** The oldest layer whose duties are all still recorded. Nothing is signed until it is loaded. */
  private floor = Infinity;

  constructor(
    private readonly params: NetworkParams,
    private readonly store: Store,
    private readonly layout: Layout,
  ) {
    this.journal = createSigningJournal(store, layout.journal);
  }

  async load(): Promise<void> {
    const stored = await this.store.get(this.layout.journalFloor);
    this.floor = stored ? decodeStored<number>(VERSION, stored, 'the signing journal') : 0;
  }

  once(duty: string, sign: () => Uint8Array): Promise<Uint8Array> {
    return this.journal.once(duty, () => {
      if (this.layerOf(duty) >= this.floor) return sign();
      throw new MeshlightError(
        'journal.clock',
        `nothing is signed before layer ${this.floor}, which this node has passed; is the clock right?`,
      );
    });
  }

  async forgetBefore(layer: number): Promise<void> {
    const { journal: prefix, journalFloor } = this.layout;
    const deletions: StoreWrite[] = [];
    for (const [key] of await this.store.scan(prefix)) {
      const dutyLayer = this.layerOf(key.slice(prefix.length));
      if (dutyLayer >= layer) continue;
      this.floor = Math.max(this.floor, dutyLayer + 1);
      deletions.push([key, null]);
    }
    if (deletions.length > 0)
      await this.store.write([...deletions, [journalFloor, encodeStored(VERSION, this.floor)]]);
  }

  /** Duties are named `kind/smesher/number`, and only the beacon's number is an epoch. */
  private layerOf(duty: string): number {
    const [kind, , number] = duty.split('/');
    return kind === 'beacon' ? firstLayerOf(this.params, Number(number)) : Number(number);
  }
}
