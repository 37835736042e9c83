/** Beacons that an operator supplies: in a network file, in an archive, and in go-spacemesh's bootstrap files. Nobody signs them. */
import { isJsonObject, type Json, type JsonObject, quote } from '../../protocol/codec/text.ts';
import { demand } from '../../protocol/errors.ts';
import type { Beacon } from '../../protocol/ids.ts';

const BOOTSTRAP_SCHEMA = 'https://spacemesh.io/bootstrap.schema.json.1.0';
const MAX_EPOCH = 2 ** 32 - 1;

export interface EpochBeacon {
  readonly epoch: number;
  readonly beacon: Beacon;
}

function readEpochBeacon(number: Json | undefined, value: Json): EpochBeacon {
  const digits = typeof number === 'object' ? '' : String(number).trim();
  const epoch = /^\d{1,10}$/.test(digits) ? Number(digits) : Infinity;
  demand(epoch <= MAX_EPOCH, 'beacons.epoch', `${quote(digits)} is not an epoch number`);
  const beacon = typeof value === 'string' ? value.trim().toLowerCase().replace(/^0x/, '') : '';
  demand(
    /^[\da-f]{8}$/.test(beacon),
    'beacons.value',
    `the beacon of epoch ${epoch} must be 8 hex digits in quotes`,
  );
  demand(
    /[^0]/.test(beacon),
    'beacons.value',
    `the beacon of epoch ${epoch} is zero, which stands for no beacon`,
  );
  return { epoch, beacon };
}

export function readBeaconTable(table: Json): Map<number, Beacon> {
  demand(isJsonObject(table), 'beacons.table', '"beacons" must be an object such as {"2": "a1b2c3d4"}');
  const beacons = new Map<number, Beacon>();
  for (const [key, value] of Object.entries(table)) {
    const { epoch, beacon } = readEpochBeacon(key, value);
    demand(!beacons.has(epoch), 'beacons.twice', `epoch ${epoch} has two beacons`);
    beacons.set(epoch, beacon);
  }
  return beacons;
}

/** Null for a file that holds only an active set. */
export function readBootstrapFile(file: Json): EpochBeacon | null {
  const update =
    isJsonObject(file) && file.version === BOOTSTRAP_SCHEMA && isJsonObject(file.data) && file.data.epoch;
  demand(
    isJsonObject(update),
    'beacons.bootstrap',
    'this is not a go-spacemesh bootstrap file of version 1.0',
  );
  return update.beacon ? readEpochBeacon(update.number, update.beacon) : null;
}

export function bootstrapFileOf({ epoch, beacon }: EpochBeacon): JsonObject {
  return { version: BOOTSTRAP_SCHEMA, data: { epoch: { number: epoch, beacon } } };
}
