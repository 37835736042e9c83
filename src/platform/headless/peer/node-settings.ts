/** The keys of a go-spacemesh config that say how this one node runs. Only the file counts: presets name no hosts. */
import { readHttpUrl, readList } from '../../../node/invite/addresses.ts';
import { isJsonObject, type Json, quote } from '../../../protocol/codec/text.ts';
import { MAX_U32 } from '../../../protocol/config/presets.ts';
import { Setting } from '../../../protocol/config/values.ts';

export interface NodeSettings {
  /** Multiaddrs. */
  readonly listen: readonly string[];
  readonly announce: readonly string[];
  readonly dial: readonly string[];
  readonly poets: readonly string[];
  readonly bootstrapUrl?: string;
  readonly dataFolder?: string;
  readonly smesh?: boolean;
  readonly coinbase?: string;
  readonly units?: number;
  readonly warnings: readonly string[];
}

export const NO_SETTINGS: NodeSettings = { listen: [], announce: [], dial: [], poets: [], warnings: [] };

/** As in Go, keys ignore letter case and may be dotted. */
function valueAt(section: Json, path: string): Json | undefined {
  for (const [key, value] of Object.entries(isJsonObject(section) ? section : {})) {
    const name = key.trim().toLowerCase();
    const inner = path.startsWith(`${name}.`) ? valueAt(value, path.slice(name.length + 1)) : undefined;
    const found = name === path ? value : inner;
    if (found !== undefined && found !== null && found !== '') return found;
  }
  return undefined;
}

function readPoetServer(server: Json): string {
  const address = new Setting('main.poet-servers.address', valueAt(server, 'address') ?? server)
    .text()
    .trim();
  return readHttpUrl(address.includes('://') ? address : `http://${address}`, 'a PoET in main.poet-servers');
}

export function readNodeSettings(config: Json): NodeSettings {
  const warnings: string[] = [];
  const setting = (key: string): Setting | undefined => {
    const value = valueAt(config, key);
    return value === undefined ? undefined : new Setting(key, value);
  };
  const multiaddrs = (key: string): string[] => {
    const texts = [valueAt(config, key) ?? []]
      .flat()
      .flatMap((item) => new Setting(key, item).text().split(','));
    const addresses = texts.map((text) => text.trim()).filter(Boolean);
    const quic = addresses.find((address) => address.includes('/quic'));
    if (quic) warnings.push(`${key} is used without its QUIC addresses, such as ${quote(quic)}`);
    return addresses.filter((address) => !address.includes('/quic'));
  };
  if (setting('smeshing.smeshing-opts.smeshing-opts-datadir'))
    warnings.push('smeshing-opts-datadir is left alone: the peer smeshes with an identity of its own');
  const bootstrapUrl = setting('bootstrap.bootstrap-url');
  return {
    listen: multiaddrs('p2p.listen'),
    announce: multiaddrs('p2p.advertise-address'),
    dial: [...multiaddrs('p2p.direct'), ...multiaddrs('p2p.bootnodes')],
    poets: readList(valueAt(config, 'main.poet-servers'), 'main.poet-servers', readPoetServer),
    bootstrapUrl: bootstrapUrl && readHttpUrl(bootstrapUrl.text(), bootstrapUrl.key),
    dataFolder: setting('main.data-folder')?.text().trim(),
    smesh: setting('smeshing.smeshing-start')?.flag(),
    coinbase: setting('smeshing.smeshing-coinbase')?.text(),
    units: setting('smeshing.smeshing-opts.smeshing-opts-numunits')?.integer(0, MAX_U32),
    warnings,
  };
}
