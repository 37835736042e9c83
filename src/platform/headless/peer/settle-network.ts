/** Decides which network a start is for, and holds a data folder to the one that it began with. */
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInvite, type Invite, readInvite, writeNetworkFile } from '../../../node/invite/index.ts';
import { parseAddress } from '../../../protocol/codec/address.ts';
import { fingerprintOf } from '../../../protocol/config/index.ts';
import { demand } from '../../../protocol/errors.ts';
import { type BeaconFeed, FIRST_BEACON_EPOCH } from './beacon-feed.ts';
import type { DataFolder } from './data-folder.ts';
import type { GivenNetwork } from './given-network.ts';
import { foundNetwork, type Gifts } from './new-network.ts';
import type { PeerSummary } from './options.ts';

export interface SettledNetwork {
  /** Its rules, beacons and name. Its addresses are none. */
  readonly invite: Invite;
  readonly origin: PeerSummary['origin'];
}

/** A Go node's own folder gets a subfolder, so that both can run from one config. */
export function defaultDataFolder(given: GivenNetwork | undefined): string {
  const named = given?.settings.dataFolder?.replace(/^~(?=$|[\\/])/, () => homedir());
  if (named) return join(named, 'meshlight');
  return join(homedir(), '.meshlight', given?.invite.fingerprint.slice(0, 16) ?? 'local');
}

export async function foundOrResume(
  folder: DataFolder,
  wishes: { readonly founders: readonly string[]; readonly gifts: Gifts; readonly name?: string },
): Promise<SettledNetwork> {
  const { network, isFounder } = folder.record;
  if (network === undefined) {
    const invite = foundNetwork(wishes.founders, wishes.gifts, wishes.name);
    await folder.remember({ network: writeNetworkFile(invite, 0), isFounder: true });
    return { invite, origin: 'founded' };
  }
  demand(
    isFounder,
    'peer.needs-config',
    `${folder.path} holds a network that was joined with -c; give that file again`,
  );
  const invite = readInvite(network);
  for (const [address, smidge] of wishes.gifts) {
    demand(
      invite.params.genesisAccounts.get(parseAddress(address, invite.params.hrp)) === smidge,
      'peer.genesis-fixed',
      `the network in ${folder.path} has begun, so ${address} cannot be funded at genesis; use the faucet, or a new data folder`,
    );
  }
  if (wishes.name === undefined) return { invite, origin: 'resumed' };
  const renamed = createInvite({ ...invite, name: wishes.name });
  await folder.remember({ network: writeNetworkFile(renamed, 0) });
  return { invite: renamed, origin: 'resumed' };
}

export async function joinGiven(
  folder: DataFolder,
  given: GivenNetwork,
  feed: BeaconFeed,
): Promise<SettledNetwork> {
  const { network } = folder.record;
  const { name, config, params } = given.invite;
  const stored = network === undefined ? undefined : readInvite(network);
  const beacons = given.isGoConfig ? (stored?.beacons ?? (await firstBeaconOf(feed))) : given.invite.beacons;
  const invite = createInvite({ name, config, beacons });
  if (!stored) await folder.remember({ network: writeNetworkFile(invite, 0), isFounder: false });
  else {
    const isTwin = stored.params.genesisId === params.genesisId;
    demand(
      stored.fingerprint === fingerprintOf(params, beacons),
      'peer.other-network',
      `${folder.path} holds another network${isTwin ? ', with the same genesis id but other rules, balances or beacons' : ''}; choose another data folder`,
    );
  }
  return { invite, origin: 'joined' };
}

/** Only this one enters the fingerprint, so that peers agree on it whenever they join. */
async function firstBeaconOf(feed: BeaconFeed): Promise<Invite['beacons']> {
  await feed.poll(FIRST_BEACON_EPOCH);
  return new Map([...feed.known].filter(([epoch]) => epoch === FIRST_BEACON_EPOCH));
}
