/**
 * Where joined networks are kept. The main database lists them, and each has a database and folders of its own,
 * named by its fingerprint.
 */
import { deleteDB } from 'idb';
import { type Invite, MeshlightError, readInvite } from '../../../node/index.ts';
import type { Store } from '../../../node/ports.ts';
import { decodeStored, encodeStored } from '../../../node/stored-json.ts';
import { DatabaseStore } from '../database-store.ts';
import type { BrowserHost } from '../host.ts';
import { openPrivateFolder, removePrivateFolder, removePrivateFolders } from '../private-folder.ts';
import { namingStorageErrors } from '../storage-errors.ts';

const MEMBERSHIPS = 'browser/networks/';
const FORMAT_VERSION = 1;

export interface Membership {
  /** The network file. */
  readonly file: string;
  readonly joinedAtMs: number;
}

/** Held by the worker that runs the network's node, and by the one that erases it. */
export const dataLockOf = (fingerprint: string): string => `network-data/${fingerprint}`;

const databaseOf = (fingerprint: string): string => `meshlight-network-${fingerprint}`;
const folderPrefixOf = (fingerprint: string): string => `network-${fingerprint}-`;
const decodeMembership = (bytes: Uint8Array): Membership =>
  decodeStored(FORMAT_VERSION, bytes, 'a joined network');

export async function listMemberships(store: Store): Promise<Membership[]> {
  return (await store.scan(MEMBERSHIPS)).map(([, bytes]) => decodeMembership(bytes));
}

export async function loadInvite(store: Store, fingerprint: string): Promise<Invite> {
  const bytes = await store.get(MEMBERSHIPS + fingerprint);
  if (!bytes) throw new MeshlightError('network.left', 'This browser has left the network.');
  return readInvite(decodeMembership(bytes).file);
}

/** Null takes the network off the list. */
export function saveMembership(store: Store, fingerprint: string, entry: Membership | null): Promise<void> {
  return store.write([[MEMBERSHIPS + fingerprint, entry && encodeStored(FORMAT_VERSION, entry)]]);
}

/** The host, with the network's own storage in place of the shared one. */
export async function confineHost(host: BrowserHost, fingerprint: string): Promise<BrowserHost> {
  const prefix = folderPrefixOf(fingerprint);
  return {
    ...host,
    store: await DatabaseStore.open(databaseOf(fingerprint)),
    openFolder: (name) => openPrivateFolder(prefix + name),
    removeFolder: (name) => removePrivateFolder(prefix + name),
  };
}

/** The database goes first and whole, so a crash cannot leave a key without the record of what it has signed. */
export async function eraseNetwork(fingerprint: string): Promise<void> {
  await namingStorageErrors(() => deleteDB(databaseOf(fingerprint)));
  await removePrivateFolders(folderPrefixOf(fingerprint));
}
