/**
 * One wallet, as a worker exposes it. Arguments and results are plain data. A secret leaves only through
 * `revealPhrase`, which asks for the password again, or encrypted in an export. The fields are `#private` because
 * Comlink lets the other side read any property by name.
 */
import { entropyToMnemonic } from '@scure/bip39';
import { wordlist } from '@scure/bip39/wordlists/english.js';
import { formatAddress } from '../protocol/codec/address.ts';
import { referenceCurve } from '../protocol/crypto/reference-curve.ts';
import { createSigner } from '../protocol/crypto/signing.ts';
import { demand } from '../protocol/errors.ts';
import type { Address } from '../protocol/ids.ts';
import { type AccountSpec, keysOf, principalOf } from '../protocol/vm/templates.ts';
import { type Argon2Cost, SMAPP_LITE_COST } from './files/foreign-ciphers.ts';
import { readWalletFile } from './files/import.ts';
import { writeSmappLiteFile } from './files/smapp-lite.ts';
import { checkQuiz, drawQuiz } from './keys/backup.ts';
import * as edits from './keys/content.ts';
import { Keystore, type KeystoreOptions, type WalletStatus } from './keys/keystore.ts';
import { readSpec, type ShownSpec } from './keys/specs.ts';
import { viewOf, type WalletView, type WalletWarning } from './keys/view.ts';
import { type Message, signMessage } from './messages.ts';
import type { NetworkIdentity } from './ports.ts';
import {
  addSignatures,
  missingSignatures,
  readTxFiles,
  type TxFile,
  type TxFileInput,
  writeTxFile,
} from './spending/tx-file.ts';
import { readAddress, readPublicKey } from './typed/address.ts';
import { parsePhrase } from './typed/phrase.ts';

const ENTROPY_BYTES = 32;

export interface SessionOptions extends KeystoreOptions {
  /** The cost of files for smapp-lite. Lower it in tests only. */
  readonly argon2Cost?: Argon2Cost;
}

export interface NewWallet {
  readonly name: string;
  readonly password: string;
}

export class WalletSession {
  readonly #options: SessionOptions;
  readonly #keystore: Keystore;
  #quiz: readonly number[] | null = null;

  constructor(options: SessionOptions) {
    this.#options = options;
    this.#keystore = new Keystore(options);
  }

  status(): Promise<WalletStatus> {
    return this.#keystore.status();
  }

  /** With a new phrase of 24 words, which `revealPhrase` shows. */
  create({ name, password }: NewWallet): Promise<void> {
    const { clock, randomBytes } = this.#options;
    const phrase = entropyToMnemonic(randomBytes(ENTROPY_BYTES), wordlist);
    return this.#keystore.create(password, () => edits.newContent(name, clock.now(), phrase, false));
  }

  /** Typing the phrase is proof of a backup. */
  restore({ name, password }: NewWallet, phrase: string): Promise<void> {
    return this.#keystore.create(password, () =>
      edits.newContent(name, this.#options.clock.now(), parsePhrase(phrase), true),
    );
  }

  /** Takes a file of Meshlight, Smapp, smcli or smapp-lite, and returns what had to be left out. */
  async importFile(
    file: Uint8Array,
    filePassword: string,
    password: string,
  ): Promise<readonly WalletWarning[]> {
    const open = readWalletFile(file);
    const skipped: WalletWarning[] = [];
    await this.#keystore.create(password, async () => {
      const imported = await open(filePassword, this.#options.clock.now());
      skipped.push(...imported.skipped);
      return imported.content;
    });
    return skipped;
  }

  /** Meshlight's own file, encrypted as it is stored. Works while locked. */
  exportFile(): Promise<Uint8Array> {
    return this.#keystore.file();
  }

  /** Encrypted under the wallet's password. */
  async exportForSmappLite(password: string, hrp: string): Promise<Uint8Array> {
    const { randomBytes, argon2Cost: cost = SMAPP_LITE_COST } = this.#options;
    return writeSmappLiteFile(await this.#keystore.readWith(password), { hrp, password, cost }, randomBytes);
  }

  /** Deletes the keys for good. It needs no password, since it is the way out of a forgotten one. */
  erase(): Promise<void> {
    return this.#keystore.erase();
  }

  unlock(password: string): Promise<void> {
    return this.#keystore.unlock(password);
  }

  lock(): void {
    this.#keystore.lock();
  }

  /** Tells that the user is there. Edits and signing do so too; reading does not. */
  touch(): void {
    this.#keystore.touch();
  }

  changePassword(current: string, next: string): Promise<void> {
    return this.#keystore.changePassword(current, next);
  }

  async view(hrp: string): Promise<WalletView> {
    return viewOf(await this.#keystore.read(), hrp);
  }

  async revealPhrase(password: string): Promise<string[]> {
    return phraseOf(await this.#keystore.readWith(password)).split(' ');
  }

  /** The positions, from 1, of the words to ask for. */
  async startBackupQuiz(): Promise<readonly number[]> {
    return (this.#quiz = drawQuiz(phraseOf(await this.#keystore.read()), this.#options.randomBytes));
  }

  /** It asks for the password, or else guesses at an unlocked wallet would give its words away one by one. */
  async answerBackupQuiz(answers: readonly string[], password: string): Promise<void> {
    const quiz = this.#quiz;
    demand(quiz, 'backup.no-quiz', 'no backup check is under way');
    checkQuiz(phraseOf(await this.#keystore.readWith(password)), quiz, answers);
    await this.#keystore.update((content) => ({ ...content, isBackupChecked: true }));
    this.#quiz = null;
  }

  /** Checks a whole copy of the phrase, in place of the quiz. */
  async checkWholePhrase(typed: string): Promise<void> {
    await this.#keystore.update((content) => {
      demand(
        parsePhrase(typed) === phraseOf(content),
        'backup.phrase',
        'that is the phrase of another wallet',
      );
      return { ...content, isBackupChecked: true };
    });
  }

  /** With no spec, a single-signature account from the phrase's next key. Returns the address. */
  async addAccount(name: string, hrp: string, typedSpec?: ShownSpec): Promise<string> {
    const { accounts } = await this.#keystore.update((content) =>
      typedSpec
        ? edits.withAccount(content, edits.accountOf(name, readSpec(typedSpec, hrp)))
        : edits.withNextAccount(content, name),
    );
    return formatAddress(accounts[accounts.length - 1].address, hrp);
  }

  async watch(name: string, address: string, hrp: string): Promise<void> {
    await this.#keystore.update((content) =>
      edits.withAccount(content, { name, address: readAddress(address, hrp), spec: null }),
    );
  }

  async renameAccount(name: string, address: string, hrp: string): Promise<void> {
    await this.#keystore.update((content) =>
      edits.withAccountNamed(content, readAddress(address, hrp), name),
    );
  }

  /** Its keys stay in the wallet. */
  async removeAccount(address: string, hrp: string): Promise<void> {
    await this.#keystore.update((content) => edits.withoutAccount(content, readAddress(address, hrp)));
  }

  async saveContact(name: string, address: string, hrp: string): Promise<void> {
    await this.#keystore.update((content) => edits.withContact(content, readAddress(address, hrp), name));
  }

  async removeContact(address: string, hrp: string): Promise<void> {
    await this.#keystore.update((content) => edits.withoutContact(content, readAddress(address, hrp)));
  }

  /** Takes an address in hex, as `Payments` has it. */
  async specOf(address: Address): Promise<AccountSpec | null> {
    return specIn(await this.#keystore.read(), address);
  }

  /** Returns the signed message as JSON text. */
  async signMessage(typedKey: string, message: Message): Promise<string> {
    const publicKey = readPublicKey(typedKey);
    const seed = (await this.#keystore.read()).keys.find((key) => key.publicKey === publicKey)?.seed;
    demand(seed, 'wallet.no-key', 'the wallet does not hold that key');
    this.touch();
    return signMessage(message, seed);
  }

  /** Merges the files of one transaction and checks their signatures. Signs nothing. */
  async inspectFiles(files: readonly TxFileInput[], network: NetworkIdentity): Promise<TxFile> {
    const content = await this.#keystore.read();
    return writeTxFile(
      readTxFiles(files, network, (address) => specIn(content, address)),
      network.hrp,
    );
  }

  /** As `inspectFiles`, and adds this wallet's signatures. Needs no network. */
  async signFiles(files: readonly TxFileInput[], network: NetworkIdentity): Promise<TxFile> {
    const content = await this.#keystore.read();
    const tx = readTxFiles(files, network, (address) => specIn(content, address));
    const wanted = keysOf(tx.draft.from).filter((key) => !tx.signatures.has(key));
    const signers = content.keys.flatMap(({ publicKey, seed }) =>
      seed && wanted.includes(publicKey) ? createSigner(referenceCurve, network.genesisId, seed) : [],
    );
    demand(
      signers.length > 0 || missingSignatures(tx) === 0,
      'wallet.no-key',
      'the wallet holds no key of that account which has yet to sign',
    );
    this.touch();
    return writeTxFile(addSignatures(tx, signers), network.hrp);
  }
}

function phraseOf({ phrase }: edits.Content): string {
  demand(phrase, 'wallet.no-phrase', 'this wallet has no recovery phrase; its file is the backup');
  return phrase;
}

/** A key's own account is known even when it is not listed. */
function specIn({ accounts, keys }: edits.Content, address: Address): AccountSpec | null {
  const listed = accounts.find((account) => account.address === address)?.spec;
  const single = keys.map(({ publicKey }): AccountSpec => ({ template: 'wallet', publicKey }));
  return listed ?? single.find((spec) => principalOf(spec) === address) ?? null;
}
