/** Sums a network file up for the visitor, with every host that it would have the browser contact. */
import type { Invite } from '../../../node/index.ts';
import { LABEL_BYTES } from '../../../protocol/post/labels.ts';
import type { Contact, NetworkOutline } from './view.ts';

const LOOPBACK = /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost)(:\d+)?$/i;

function contact(role: Contact['role'], host: string, hasTls: boolean): Contact {
  return { role, host, isPlain: !hasTls && !LOOPBACK.test(host) };
}

function peerContact(address: string): Contact {
  const [, family, name, , port, transport] = address.split('/');
  return contact('peer', `${family === 'ip6' ? `[${name}]` : name}:${port}`, transport !== 'ws');
}

function httpContact(role: Contact['role'], url: string): Contact {
  const { host, protocol } = new URL(url);
  return contact(role, host, protocol === 'https:');
}

function contactsOf({ peers, poets, faucet, iceServers }: Invite): Contact[] {
  const iceHosts = iceServers.flatMap(({ urls }) => urls.map((url) => url.replace(/^\w+:|\?.*$/g, '')));
  return [
    ...peers.map(peerContact),
    ...poets.map((url) => httpContact('poet', url)),
    ...(faucet ? [httpContact('faucet', faucet)] : []),
    ...iceHosts.map((host) => contact('ice', host, true)),
  ];
}

export function outlineOf(invite: Invite): NetworkOutline {
  const { fingerprint, name, params, beacons } = invite;
  const { genesisId, genesisTimeMs, layerMs, layersPerEpoch, genesisAccounts, post } = params;
  return {
    fingerprint,
    genesisId,
    name,
    genesisTimeMs,
    layerMs,
    layersPerEpoch,
    suppliedBeaconEpochs: [...beacons.keys()].sort((a, b) => a - b),
    genesisAccounts: genesisAccounts.size,
    genesisFunds: String([...genesisAccounts.values()].reduce((total, balance) => total + balance, 0n)),
    units: { min: post.minUnits, max: post.maxUnits, bytesEach: post.labelsPerUnit * LABEL_BYTES },
    contacts: contactsOf(invite),
  };
}
