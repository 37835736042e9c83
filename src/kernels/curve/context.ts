/** What signatures and the VRF share: the group, the base point's tables and the recent public keys. */
import { Group } from './group.ts';
import { KEY_TABLE_BYTES, KEY_TABLE_SHAPE, PublicKeys } from './keys.ts';
import { Machine } from './machine.ts';
import { PublicTable } from './public-table.ts';
import { SecretTable } from './secret-table.ts';

export interface Context {
  readonly machine: Machine;
  readonly group: Group;
  readonly publicBase: PublicTable;
  readonly secretBase: SecretTable;
  readonly keys: PublicKeys;
}

export function createContext(cachedKeys: number): Context {
  const machine = new Machine(cachedKeys * KEY_TABLE_BYTES);
  const group = new Group(machine);
  return {
    machine,
    group,
    publicBase: new PublicTable(group, group.base, { ...KEY_TABLE_SHAPE, windowBits: 8 }),
    secretBase: new SecretTable(group, group.base),
    keys: new PublicKeys(group, cachedKeys),
  };
}
