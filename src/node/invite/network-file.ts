/**
 * The network file: a network's rules, and where to find it. Reading one dials nothing. The fingerprint covers
 * the config and the beacons; the name and the addresses are only its author's word. See docs/peer.md.
 */
import { isJsonObject, type Json, type JsonObject, quote, stringifyJson } from '../../protocol/codec/text.ts';
import { fingerprintOf, readConfig } from '../../protocol/config/index.ts';
import { demand } from '../../protocol/errors.ts';
import type { Beacon } from '../../protocol/ids.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { type IceServer, readHttpUrl, readIceServer, readList, readPeer } from './addresses.ts';
import { readBeaconTable } from './beacons.ts';
import { consensusConfigOf } from './consensus-config.ts';

const FORMAT_NAME = 'meshlight-network';
const FORMAT_VERSION = 1;
const MAX_NAME_CHARS = 64;
const FIELDS = ['format', 'version', 'name', 'config', 'beacons', 'peers', 'poets', 'iceservers', 'faucet'];

/** What an author gives. */
export interface InviteDraft {
  readonly config: unknown;
  readonly name?: string;
  readonly beacons?: ReadonlyMap<number, Beacon>;
  readonly peers?: readonly string[];
  readonly poets?: readonly string[];
  readonly iceServers?: readonly (IceServer | string)[];
  readonly faucet?: string | null;
}

/** A network file that has been checked. It survives a worker boundary. */
export interface Invite extends InviteDraft {
  readonly name: string;
  /** Consensus keys only. It may hold `bigint`s. */
  readonly config: JsonObject;
  /** Only those that the network's operator supplied, by epoch. */
  readonly beacons: ReadonlyMap<number, Beacon>;
  /** Multiaddrs that a browser can dial. */
  readonly peers: readonly string[];
  /** Base URLs of the PoET REST API. */
  readonly poets: readonly string[];
  readonly iceServers: readonly IceServer[];
  readonly faucet: string | null;
  readonly params: NetworkParams;
  readonly fingerprint: string;
  readonly warnings: readonly string[];
}

export function createInvite(draft: InviteDraft): Invite {
  return inviteFromJson(jsonOf(draft));
}

export function writeNetworkFile(invite: InviteDraft, indent = 2): string {
  return stringifyJson(jsonOf(invite), indent);
}

function jsonOf({ name, config, beacons = new Map(), peers, poets, iceServers, faucet }: InviteDraft): Json {
  const file = {
    format: FORMAT_NAME,
    version: FORMAT_VERSION,
    name,
    config,
    beacons: Object.fromEntries(beacons),
    peers,
    poets,
    iceServers,
    faucet,
  };
  return file as Json;
}

function fieldsOf(file: Json): Map<string, Json> {
  const fields = new Map<string, Json>();
  for (const [key, value] of Object.entries(isJsonObject(file) ? file : {})) {
    const name = key.trim().toLowerCase();
    demand(!fields.has(name), 'invite.field-twice', `the field ${quote(name)} is given twice`);
    fields.set(name, value);
  }
  return fields;
}

export function isNetworkFile(file: Json): boolean {
  const format = fieldsOf(file).get('format');
  return typeof format === 'string' && format.trim().toLowerCase() === FORMAT_NAME;
}

export function inviteFromJson(file: Json): Invite {
  demand(isNetworkFile(file), 'invite.unreadable', `not a network file: it lacks "format": "${FORMAT_NAME}"`);
  const fields = fieldsOf(file);
  checkVersion(fields.get('version'));
  const config = fields.get('config');
  demand(isJsonObject(config), 'invite.config', 'a network file needs a "config" object');
  const { params, warnings } = readConfig(config);
  const beacons = readBeaconTable(fields.get('beacons') ?? {});
  const faucet = fields.get('faucet');
  const stranger = [...fields.keys()].find((name) => !FIELDS.includes(name));
  return {
    name: readName(fields.get('name') ?? '') || readName(params.genesisExtraData),
    config: consensusConfigOf(config),
    beacons,
    peers: readList(fields.get('peers'), 'peers', readPeer),
    poets: readList(fields.get('poets'), 'poets', (url) => readHttpUrl(url, 'a PoET')),
    iceServers: readList(fields.get('iceservers'), 'iceServers', readIceServer),
    faucet: faucet ? readHttpUrl(faucet, 'the faucet') : null,
    params,
    fingerprint: fingerprintOf(params, beacons),
    warnings: stranger ? [...warnings, `the unknown field ${quote(stranger)} is ignored`] : warnings,
  };
}

function checkVersion(field: Json | undefined): void {
  const version = typeof field === 'object' ? NaN : Number(field);
  demand(
    !(version > FORMAT_VERSION),
    'invite.version',
    `the network file has version ${version}, newer than the version ${FORMAT_VERSION} read here; update Meshlight`,
  );
  demand(
    version === FORMAT_VERSION,
    'invite.no-version',
    `a network file needs "version": ${FORMAT_VERSION}`,
  );
}

/** One short line, with nothing in it that hides or reorders the text around it. */
function readName(field: Json): string {
  demand(typeof field === 'string', 'invite.name', '"name" must be text');
  const line = field.replace(/[\p{Cc}\p{Bidi_Control}\s]+/gu, ' ').trim();
  return [...line.slice(0, 2 * MAX_NAME_CHARS)].slice(0, MAX_NAME_CHARS).join('').trimEnd();
}
