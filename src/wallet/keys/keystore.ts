/**
 * The wallet file and its lock. While unlocked it keeps the file's key and nothing else: each use reads and opens
 * the file anew, so a change made by another tab or process is seen and never overwritten.
 */
import type { Cancel, Clock } from '../../node/ports.ts';
import { equalBytes } from '../../protocol/codec/bytes.ts';
import { MeshlightError } from '../../protocol/errors.ts';
import { Field } from '../files/fields.ts';
import { DEFAULT_LOG_N, type FileKey, newFileKey, readSealed, seal, stretch, unseal } from '../files/own.ts';
import type { RandomBytes, WalletSlot } from '../ports.ts';
import { Turns } from '../../node/turns.ts';
import { checkNewPassword } from '../typed/text.ts';
import type { Content } from './content.ts';

const DEFAULT_IDLE_MS = 5 * 60_000;

export interface KeystoreOptions {
  readonly slot: WalletSlot;
  readonly clock: Clock;
  readonly randomBytes: RandomBytes;
  /** How long after the last `touch` the wallet locks. Five minutes by default; null for never. */
  readonly idleMs?: number | null;
  readonly onLock?: () => void;
  /** The cost of new files. Lower it in tests only. */
  readonly scryptLogN?: number;
}

export type WalletStatus =
  | { readonly state: 'absent' | 'locked' | 'unlocked' }
  /** Nothing is deleted: the file can still be exported, or the wallet erased and restored. */
  | { readonly state: 'unreadable'; readonly code: string; readonly message: string };

export class Keystore {
  private readonly turns = new Turns();
  private fileKey: FileKey | null = null;
  private lockAtMs = Infinity;
  private cancelTimer: Cancel | undefined;
  /** Lets a slow unlock notice that `lock` was called meanwhile. */
  private locks = 0;

  constructor(private readonly options: KeystoreOptions) {}

  async status(): Promise<WalletStatus> {
    const bytes = await this.options.slot.read();
    if (!bytes) return { state: 'absent' };
    try {
      return { state: this.keyFor(readSealed(Field.parse(bytes)).salt) ? 'unlocked' : 'locked' };
    } catch (error) {
      if (!(error instanceof MeshlightError)) throw error;
      return { state: 'unreadable', code: error.code, message: error.message };
    }
  }

  create(password: string, make: () => Content | Promise<Content>): Promise<void> {
    return this.unlockWith(async () => {
      checkNewPassword(password);
      if (await this.options.slot.read()) {
        throw new MeshlightError(
          'wallet.exists',
          'there is a wallet here already, and it is never overwritten',
        );
      }
      return this.writeUnder(password, await make(), undefined);
    });
  }

  unlock(password: string): Promise<void> {
    return this.unlockWith(async () => (await this.openWith(password)).fileKey);
  }

  changePassword(current: string, next: string): Promise<void> {
    return this.unlockWith(async () => {
      checkNewPassword(next);
      const { content, bytes } = await this.openWith(current);
      return this.writeUnder(next, content, bytes);
    });
  }

  lock(): void {
    this.locks++;
    this.cancelTimer?.();
    if (!this.fileKey) return;
    this.fileKey.key.fill(0);
    this.fileKey = null;
    this.options.onLock?.();
  }

  touch(): void {
    const { clock, idleMs = DEFAULT_IDLE_MS } = this.options;
    if (!this.liveKey() || idleMs === null) return;
    this.cancelTimer?.();
    this.lockAtMs = clock.now() + idleMs;
    this.cancelTimer = clock.schedule(this.lockAtMs, () => this.lock());
  }

  /** Does not count as activity, so a page that polls still locks. */
  read(): Promise<Content> {
    return this.turns.take(async () => this.openUnlocked(await this.file()).content);
  }

  async readWith(password: string): Promise<Content> {
    return (await this.openWith(password)).content;
  }

  update(edit: (content: Content) => Content): Promise<Content> {
    return this.turns.take(async () => {
      const bytes = await this.file();
      const { content, fileKey } = this.openUnlocked(bytes);
      this.touch();
      const edited = edit(content);
      await this.options.slot.replace(bytes, seal(edited, fileKey, this.options.randomBytes));
      return edited;
    });
  }

  erase(): Promise<void> {
    return this.turns.take(async () => {
      this.lock();
      await this.options.slot.replace(await this.file(), null);
    });
  }

  async file(): Promise<Uint8Array> {
    const bytes = await this.options.slot.read();
    if (!bytes)
      throw new MeshlightError('wallet.absent', 'there is no wallet here; create, restore or import one');
    return bytes;
  }

  private unlockWith(findKey: () => Promise<FileKey>): Promise<void> {
    const { locks } = this;
    return this.turns.take(async () => {
      const fileKey = await findKey();
      if (this.locks !== locks) return;
      this.fileKey = fileKey;
      this.lockAtMs = Infinity;
      this.touch();
    });
  }

  private async writeUnder(
    password: string,
    content: Content,
    old: Uint8Array | undefined,
  ): Promise<FileKey> {
    const { slot, randomBytes, scryptLogN = DEFAULT_LOG_N } = this.options;
    const fileKey = await newFileKey(password, scryptLogN, randomBytes);
    await slot.replace(old, seal(content, fileKey, randomBytes));
    return fileKey;
  }

  private async openWith(
    password: string,
  ): Promise<{ bytes: Uint8Array; fileKey: FileKey; content: Content }> {
    const bytes = await this.file();
    const sealed = readSealed(Field.parse(bytes));
    const fileKey = await stretch(password, sealed);
    return { bytes, fileKey, content: unseal(sealed, fileKey) };
  }

  private openUnlocked(bytes: Uint8Array): { fileKey: FileKey; content: Content } {
    const sealed = readSealed(Field.parse(bytes));
    const fileKey = this.keyFor(sealed.salt);
    if (!fileKey) throw new MeshlightError('wallet.locked', 'the wallet is locked');
    // A copy, since locking wipes the original and a file must never be sealed under zeros.
    return { fileKey: { ...fileKey, key: fileKey.key.slice() }, content: unseal(sealed, fileKey) };
  }

  /** Another salt means that the password was changed elsewhere. */
  private keyFor(salt: Uint8Array): FileKey | null {
    if (this.fileKey && !equalBytes(this.fileKey.salt, salt)) this.lock();
    return this.liveKey();
  }

  /** A timer is late after the computer sleeps, so each use looks at the time too. */
  private liveKey(): FileKey | null {
    if (this.fileKey && this.options.clock.now() >= this.lockAtMs) this.lock();
    return this.fileKey;
  }
}
