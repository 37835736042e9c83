/** The network that a peer founds: an ordinary go-spacemesh config, slow enough for tabs and Go nodes on real links. */
import { createInvite, type Invite } from '../../../node/invite/index.ts';
import { MAX_U64, toHex } from '../../../protocol/codec/bytes.ts';
import { demand } from '../../../protocol/errors.ts';
import { checkAddress, parseAmount } from '../../../wallet/index.ts';

export const NEW_NETWORK_HRP = 'stest';
/** A million SMH, for the host and the faucet each. */
const FOUNDER_SMIDGE = 10n ** 15n;
const DEFAULT_GIFT_SMH = '1000';
/** The rest of a uint64 is left for rewards. */
const MAX_GENESIS_SMIDGE = MAX_U64 / 2n;

/** Balances in smidge, by bech32 address. */
export type Gifts = ReadonlyMap<string, bigint>;

/** Each entry is `ADDRESS` or `ADDRESS=SMH`, or several with commas between them. */
export function readGifts(entries: readonly string[]): Gifts {
  const gifts = new Map<string, bigint>();
  // A comma that a digit follows belongs to an amount.
  for (const entry of entries.flatMap((text) => text.split(/,(?!\d)/))) {
    if (entry.trim() === '') continue;
    const at = entry.includes('=') ? entry.indexOf('=') : entry.length;
    const address = checkAddress(entry.slice(0, at), NEW_NETWORK_HRP);
    demand(!gifts.has(address), 'peer.account-twice', `${address} is listed twice`);
    gifts.set(address, parseAmount(at < entry.length ? entry.slice(at + 1) : DEFAULT_GIFT_SMH));
  }
  const total = [...gifts.values()].reduce((sum, smidge) => sum + smidge, 0n);
  demand(total <= MAX_GENESIS_SMIDGE, 'peer.accounts-total', 'the accounts hold over 9 billion SMH together');
  return gifts;
}

export function foundNetwork(founders: readonly string[], gifts: Gifts, name?: string): Invite {
  const random = (): string => toHex(crypto.getRandomValues(new Uint8Array(4)));
  const balances = [...founders.map((address) => [address, FOUNDER_SMIDGE] as const), ...gifts];
  const genesis = {
    'genesis-time': new Date().toISOString().replace(/\.\d+/, ''),
    'genesis-extra-data': `meshlight-${random()}`,
    // In quotes, since Go rounds a large bare number.
    accounts: Object.fromEntries(balances.map(([address, smidge]) => [address, String(smidge)])),
  };
  const firstBeacon = random().replace(/^0{8}$/, '00000001');
  return createInvite({ name, config: { ...RULES, genesis }, beacons: new Map([[2, firstBeacon]]) });
}

const RULES = {
  preset: 'fastnet',
  main: {
    'layer-duration': '12s',
    'layer-average-size': 20,
    'layers-per-epoch': 5,
    // The host alone then outweighs hare's committee of 800, below which Go logs a warning for each message.
    'tick-size': 16,
    // Tabs come and go, and their late ATXs must not keep the others from proposing.
    'miner-good-atxs-percent': 1,
  },
  // The first iteration ends 10 s into a layer, so its block is there for the next layer's ballots.
  hare3: { 'preround-delay': '3s', 'round-duration': '1s', 'iterations-limit': 3 },
  beacon: {
    'beacon-rounds-number': 3,
    'beacon-grace-period-duration': '3s',
    'beacon-proposal-duration': '5s',
    'beacon-first-voting-round-duration': '6s',
    'beacon-voting-round-duration': '3s',
    'beacon-weak-coin-round-duration': '3s',
  },
  // A round takes 15 s of each minute, which leaves 40 s for a proof, and 45 s after genesis for the first.
  poet: { 'phase-shift': '50s', 'cycle-gap': '45s', 'grace-period': '5s' },
  post: {
    'post-min-numunits': 1,
    'post-max-numunits': 256,
    'post-labels-per-unit': 1024,
    'post-k1': 16,
    'post-k2': 12,
  },
  smeshing: { 'smeshing-opts': { 'smeshing-opts-scrypt': { n: 8192, r: 1, p: 1 } } },
};
