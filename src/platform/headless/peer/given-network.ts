/** Reads the file that names a network to join: a go-spacemesh config, a network file or a saved join link. */
import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { MAX_CONFIG_BYTES, parseConfigFile } from '../../../node/describe-config.ts';
import { createInvite, type Invite, readInvite } from '../../../node/invite/index.ts';
import { inviteFromJson, isNetworkFile } from '../../../node/invite/network-file.ts';
import { NO_SETTINGS, type NodeSettings, readNodeSettings } from './node-settings.ts';

export interface GivenNetwork {
  readonly invite: Invite;
  readonly settings: NodeSettings;
  /** A go-spacemesh config lists no beacons, so it does not settle the fingerprint. */
  readonly isGoConfig: boolean;
}

/** One byte past the limit is enough to have an endless file refused. */
export function readBoundedFile(path: string): Promise<Buffer> {
  return buffer(createReadStream(path, { end: MAX_CONFIG_BYTES }));
}

function fromInvite(invite: Invite): GivenNetwork {
  return { invite, settings: { ...NO_SETTINGS, dial: invite.peers, poets: invite.poets }, isGoConfig: false };
}

export async function readGivenNetwork(pathOrLink: string): Promise<GivenNetwork> {
  if (pathOrLink.includes('#/join/')) return fromInvite(readInvite(pathOrLink));
  const bytes = await readBoundedFile(pathOrLink);
  // Dropping the zero bytes lets UTF-16 match too.
  const isLink = /^[^{]*#\/join\//.test(bytes.subarray(0, 2048).toString('latin1').replaceAll('\0', ''));
  if (isLink) return fromInvite(readInvite(bytes));
  const file = parseConfigFile(bytes);
  if (isNetworkFile(file)) return fromInvite(inviteFromJson(file));
  return { invite: createInvite({ config: file ?? [] }), settings: readNodeSettings(file), isGoConfig: true };
}
