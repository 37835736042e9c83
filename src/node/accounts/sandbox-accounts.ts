/** The sandbox as a wallet sees it, through the visitor's node. Its residents give play money to whoever asks. */
import { layerAt, layerStartMs } from '../../protocol/calendar.ts';
import { parseAddress } from '../../protocol/codec/address.ts';
import { demand, MeshlightError } from '../../protocol/errors.ts';
import type { Address } from '../../protocol/ids.ts';
import type { Clock } from '../ports.ts';
import type { Member } from '../sandbox/member.ts';
import { Accounts } from './accounts.ts';

/** 100 SMH. */
const GIFT_SMIDGE = 10n ** 11n;
const MAX_WAITING_GIFTS = 16;

interface SandboxTime {
  readonly clock: Clock;
  readonly signal: AbortSignal;
  isRunning(): boolean;
}

const paused = (): MeshlightError => new MeshlightError('sandbox.paused', 'the sandbox is paused');

/**
 * Runs the job as a task on the sandbox's clock, after the layer's proposals. A proposal is stored at once and the
 * pool only as the layer ends, so an earlier transaction could be named by a proposal and then lost in a restart.
 */
function asTask(time: SandboxTime, { chain: { params } }: Member, job: () => Promise<void>): Promise<void> {
  const { clock, signal } = time;
  if (signal.aborted || !time.isRunning()) return Promise.reject(paused());
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(paused());
    signal.addEventListener('abort', giveUp);
    clock.schedule(layerStartMs(params, layerAt(params, clock.now() + 1)) + 1, () => {
      signal.removeEventListener('abort', giveUp);
      return job().then(resolve, reject);
    });
  });
}

export class SandboxAccounts extends Accounts {
  private readonly giftsOwed = new Set<Address>();

  /** @param members The visitor comes first. */
  constructor(
    private readonly members: readonly Member[],
    time: SandboxTime,
  ) {
    const [visitor] = members;
    super(visitor.chain, {
      publish: (raw) => asTask(time, visitor, () => visitor.node.publishTransaction(raw)),
      repeat: (raw) => asTask(time, visitor, () => visitor.node.repeatTransaction(raw)),
    });
  }

  /** It is paid as soon as a resident can. A restart before then forgets it. @param shownAddress In bech32. */
  async askGift(shownAddress: string): Promise<void> {
    demand(
      this.giftsOwed.size < MAX_WAITING_GIFTS,
      'sandbox.gifts',
      `${MAX_WAITING_GIFTS} gifts are waiting already; let the sandbox run`,
    );
    this.giftsOwed.add(parseAddress(shownAddress, this.members[0].chain.params.hrp));
  }

  /** Call it from a task on the sandbox's clock. */
  async payGifts(): Promise<void> {
    for (const resident of this.members.slice(1)) {
      const [payee] = this.giftsOwed;
      if (payee === undefined) return;
      const { pool, mesh } = resident.chain;
      const { template, balance } = mesh.vm.account(resident.address);
      // A resident keeps enough to go on trading.
      if (!template || balance < 2n * GIFT_SMIDGE || pool.pendingOf(resident.address).length > 0) continue;
      this.giftsOwed.delete(payee);
      await resident.pay(payee, GIFT_SMIDGE);
    }
  }
}
