/** The genesis section of a config: the time and label that make the genesis id, and the first balances. */
import { parseAddress } from '../codec/address.ts';
import { MAX_U64, utf8 } from '../codec/bytes.ts';
import { isJsonObject, quote } from '../codec/text.ts';
import { hashId32 } from '../crypto/hash.ts';
import { InvalidError } from '../errors.ts';
import type { Address } from '../ids.ts';
import type { NetworkParams } from '../params.ts';
import type { Settings } from './settings.ts';
import { refuse, Setting } from './values.ts';

const MAX_EXTRA_DATA_BYTES = 255;
const MAX_ACCOUNTS = 50_000;
const MAX_ROUNDING_WARNINGS = 10;
/** Bech32 allows 90 characters, of which an address needs 46 besides its prefix. */
const HRP_PATTERN = /^[!-~]{1,44}$/;

type Genesis = Pick<
  NetworkParams,
  'hrp' | 'goldenAtx' | 'standaloneBeacon' | (keyof NetworkParams & `genesis${string}`)
>;

export function readGenesis(settings: Settings): Genesis {
  const prefix = settings.get('main.network-hrp');
  const hrp = prefix.word();
  if (!HRP_PATTERN.test(hrp)) prefix.expected('1 to 44 ASCII characters without spaces', 'config.range');

  const time = settings.get('genesis.genesis-time');
  if (time.raw === null)
    refuse('config.missing', time.key, `is needed: ${settings.presetName} has none of its own`);
  const genesisTimeMs = time.timeMs();

  const label = settings.get('genesis.genesis-extra-data');
  const genesisExtraData = label.text();
  const labelBytes = utf8(genesisExtraData);
  if (labelBytes.length === 0 || labelBytes.length > MAX_EXTRA_DATA_BYTES) {
    label.expected(`1 to ${MAX_EXTRA_DATA_BYTES} bytes long`, 'config.range');
  }
  if (genesisExtraData !== genesisExtraData.trim()) {
    settings.warnings.push(`${label.key} begins or ends with a space, which counts towards the genesis id`);
  }

  const goldenAtx = hashId32(utf8(String(Math.floor(genesisTimeMs / 1000))), labelBytes);
  return {
    hrp,
    genesisTimeMs,
    genesisExtraData,
    genesisId: goldenAtx.slice(0, 40),
    goldenAtx,
    genesisAccounts: readAccounts(settings.get('genesis.accounts'), hrp, settings.warnings),
    standaloneBeacon: settings.get('main.standalone').flag() ? goldenAtx.slice(0, 8) : null,
  };
}

function readAccounts(setting: Setting, hrp: string, warnings: string[]): Map<Address, bigint> {
  if (!isJsonObject(setting.raw)) setting.expected('an object of addresses and balances');
  const entries = Object.entries(setting.raw).filter(([, balance]) => balance !== null);
  if (entries.length > MAX_ACCOUNTS) refuse('config.range', setting.key, `has over ${MAX_ACCOUNTS} accounts`);

  const accounts = new Map<Address, bigint>();
  const rounded: string[] = [];
  for (const [text, raw] of entries) {
    const address = readAddress(setting.key, text, hrp);
    if (accounts.has(address)) refuse('config.duplicate-key', setting.key, `lists ${quote(text)} twice`);
    const balance = new Setting(`${setting.key}.${text.trim()}`, raw);
    accounts.set(address, balance.bigint(0n, MAX_U64));
    if (typeof raw === 'bigint' && BigInt(Number(raw)) !== raw) {
      rounded.push(
        `${balance.key} is ${raw}, which go-spacemesh would round to ${BigInt(Number(raw))}; ` +
          'put it in quotes so that both read the same balance',
      );
    }
  }
  warnings.push(...rounded.slice(0, MAX_ROUNDING_WARNINGS));
  return accounts;
}

function readAddress(key: string, text: string, hrp: string): Address {
  try {
    return parseAddress(text, hrp);
  } catch (error) {
    if (!(error instanceof InvalidError)) throw error;
    refuse('config.address', key, `has a bad address: ${error.message}`);
  }
}
