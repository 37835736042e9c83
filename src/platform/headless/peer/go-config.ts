/** A config with which go-spacemesh v1.7.6 joins the peer's network, through the peer and nothing else. */
import { base64 } from '@scure/base';
import type { JsonObject } from '../../../protocol/codec/text.ts';

export interface GoConfigParts {
  /** The consensus keys. */
  readonly config: JsonObject;
  readonly layerMs: number;
  readonly dataFolder: string;
  /** TCP multiaddrs. */
  readonly bootnodes: readonly string[];
  readonly poet: { readonly url: string; readonly serviceKey: Uint8Array } | null;
  readonly bootstrapUrl: string;
}

export function goConfigOf(parts: GoConfigParts): JsonObject {
  const { config, layerMs, dataFolder, bootnodes, poet, bootstrapUrl } = parts;
  const listen = '/ip4/127.0.0.1/tcp/7513';
  // A stock node serves one such request a second to all of its peers together, which starves a small network.
  const generous = { queue: 200, requests: 100, interval: '1s' };
  const section = (name: string): JsonObject => (config[name] ?? {}) as JsonObject;
  return {
    ...config,
    main: {
      ...section('main'),
      'data-folder': dataFolder,
      filelock: `${dataFolder}.lock`,
      'poet-servers': poet ? [{ address: poet.url, pubkey: base64.encode(poet.serviceKey) }] : [],
    },
    p2p: {
      listen,
      'advertise-address': listen,
      bootnodes,
      'min-peers': 1,
      flood: true,
      // Otherwise Go refuses to dial a loopback or private address.
      'p2p-private-network': true,
      'disable-dht': true,
      'disable-natport': true,
      'p2p-holepunching': false,
      'p2p-reachability': 'private',
    },
    api: { 'grpc-public-listener': '127.0.0.1:9092' },
    bootstrap: { 'bootstrap-url': bootstrapUrl },
    fetch: { 'request-timeout': '10s', servers: { 'ax/1': generous, 'as/1': generous } },
    syncer: {
      // Each new layer starts this wait again, and Go takes no part until it is over.
      gossipduration: `${Math.ceil(layerMs / 3)}ms`,
      'malfeasance-sync': { 'min-sync-peers': 1 },
    },
  };
}
