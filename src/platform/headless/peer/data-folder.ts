/** A peer's folder on disk. It holds one network, and one peer at a time holds it. Nothing foreign in it is touched. */
import { mkdir, readFile, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { generateMnemonic } from '@scure/bip39';
import { wordlist } from '@scure/bip39/wordlists/english.js';
import type { Host } from '../../../node/host.ts';
import { decodeStored, encodeStored } from '../../../node/stored-json.ts';
import { toHex, utf8 } from '../../../protocol/codec/bytes.ts';
import { MeshlightError } from '../../../protocol/errors.ts';
import { openDiskFolder } from '../folder.ts';
import { LevelStore } from '../level-store.ts';

export const FILES = {
  record: 'meshlight.json',
  keys: 'keys.json',
  database: 'database',
  post: 'post',
  networkFile: 'network.json',
  goConfig: 'go-spacemesh.json',
  webCertificate: 'https.pem',
  webRtcCertificate: 'webrtc.pem',
} as const;

/** Its version is that of the whole folder. */
interface FolderRecord {
  /** A network file without addresses. Its rules and beacons never change, since the chain is stored under its fingerprint. */
  readonly network?: string;
  readonly isFounder?: boolean;
  /** Tried first on the next start, so that links and Go configs that were handed out stay good. */
  readonly webPort?: number;
  readonly tcpPort?: number;
}

/** The smesher's key is in the database, with the record of what it has signed. */
export interface Keys {
  /** Opens the host's account in any Spacemesh wallet. */
  readonly recoveryPhrase: string;
  /** Ed25519 seeds in hex. */
  readonly peer: string;
  readonly poet: string;
  readonly faucet: string;
}

const VERSION = 1;
const PHRASE_BITS = 256;

export class DataFolder {
  record: FolderRecord = {};

  private constructor(
    readonly path: string,
    private readonly store: LevelStore,
  ) {}

  static async open(givenPath: string): Promise<DataFolder> {
    const path = resolve(givenPath);
    // Before the database is opened, which writes to it.
    await readStored(join(path, FILES.record));
    await mkdir(join(path, FILES.database), { recursive: true, mode: 0o700 });
    const folder = new DataFolder(path, await LevelStore.open(join(path, FILES.database)));
    folder.record = (await readStored<FolderRecord>(folder.at(FILES.record))) ?? {};
    return folder;
  }

  get storage(): Pick<Host, 'store' | 'openFolder' | 'removeFolder'> {
    const pathOf = (name: string): string => join(this.path, FILES.post, name);
    return {
      store: this.store,
      openFolder: async (name) => openDiskFolder(pathOf(name)),
      removeFolder: (name) => rm(pathOf(name), { recursive: true, force: true }),
    };
  }

  at(name: string): string {
    return join(this.path, name);
  }

  async keys(): Promise<Keys> {
    const stored = await readStored<Keys>(this.at(FILES.keys));
    if (stored) return stored;
    if (this.record.network)
      throw new MeshlightError(
        'peer.keys-missing',
        `${this.at(FILES.keys)} is missing; restore it from a backup`,
      );
    const seed = (): string => toHex(crypto.getRandomValues(new Uint8Array(32)));
    const keys = {
      recoveryPhrase: generateMnemonic(wordlist, PHRASE_BITS),
      peer: seed(),
      poet: seed(),
      faucet: seed(),
    };
    await this.write(FILES.keys, encodeStored(VERSION, keys));
    return keys;
  }

  async remember(change: FolderRecord): Promise<void> {
    this.record = { ...this.record, ...change };
    await this.write(FILES.record, encodeStored(VERSION, this.record));
  }

  async readText(name: string): Promise<string | undefined> {
    return (await readIfPresent(this.at(name)))?.toString();
  }

  /** Atomic, and readable by its owner alone. */
  write(name: string, content: string | Uint8Array): Promise<void> {
    return openDiskFolder(this.path).replace(name, typeof content === 'string' ? utf8(content) : content);
  }

  close(): Promise<void> {
    return this.store.close();
  }
}

function readIfPresent(path: string): Promise<Buffer | undefined> {
  return readFile(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    return undefined;
  });
}

async function readStored<T>(path: string): Promise<T | undefined> {
  const bytes = await readIfPresent(path);
  return bytes && decodeStored<T>(VERSION, bytes, path);
}
