// go-spacemesh configs for a network on loopback. They always name a preset: without one the base is mainnet.
const FASTNET_LAYER_SECONDS = 15;

/** Every IPv4 address but 127/8. */
const ALL_BUT_LOOPBACK = [
  '0.0.0.0/2',
  '64.0.0.0/3',
  '96.0.0.0/4',
  '112.0.0.0/5',
  '120.0.0.0/6',
  '124.0.0.0/7',
  '126.0.0.0/8',
  '128.0.0.0/1',
];

export function merged(base, changes) {
  const isSection = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
  const result = { ...base };
  for (const [key, value] of Object.entries(changes))
    result[key] = isSection(value) && isSection(base[key]) ? merged(base[key], value) : value;
  return result;
}

/** What all nodes share: fastnet, with each of its durations scaled to the length of a layer. */
export function networkConfig({ genesisMs, layerSeconds }) {
  const scaled = (seconds) => `${Math.round((seconds * 1000 * layerSeconds) / FASTNET_LAYER_SECONDS)}ms`;
  return {
    preset: 'fastnet',
    main: { 'layer-duration': scaled(15), 'layers-per-epoch': 4, 'atx-grade-delay': scaled(1) },
    genesis: {
      'genesis-time': new Date(genesisMs).toISOString().replace(/\.\d+Z$/, 'Z'),
      'genesis-extra-data': 'interop',
    },
    hare3: { 'preround-delay': scaled(3), 'round-duration': scaled(0.7) },
    poet: {
      'phase-shift': scaled(30),
      'cycle-gap': scaled(30),
      'grace-period': scaled(10),
      'positioning-atx-selection-timeout': scaled(8),
    },
    beacon: {
      'beacon-grace-period-duration': scaled(30),
      'beacon-proposal-duration': scaled(2),
      'beacon-first-voting-round-duration': scaled(10),
      'beacon-voting-round-duration': scaled(2),
      'beacon-weak-coin-round-duration': scaled(2),
    },
  };
}

/** What one node adds. Each listener and each means of finding peers is tied to loopback or switched off. */
export function localConfig({ folder, ports, bootnodes, bootstrapUrl, poet, coinbase }) {
  const listen = `/ip4/127.0.0.1/tcp/${ports.p2p}`;
  // A stock node serves one such request a second to all of its peers together, which starves a small network.
  const generous = { queue: 200, requests: 100, interval: '1s' };
  return {
    main: {
      'data-folder': folder,
      filelock: `${folder}/LOCK`,
      'poet-servers': [{ address: poet.url, pubkey: poet.pubkey }],
      'miner-good-atxs-percent': 1,
      'db-prune-interval': '1000h',
      'prune-activesets-from': 1_000_000,
    },
    p2p: {
      listen,
      'advertise-address': listen,
      bootnodes,
      'min-peers': 1,
      flood: true,
      'disable-reuseport': true,
      'disable-dht': true,
      'disable-natport': true,
      'p2p-holepunching': false,
      'p2p-reachability': 'private',
      'ip4-blocklist': ALL_BUT_LOOPBACK,
      'ip6-blocklist': ['::/0'],
    },
    api: {
      'grpc-public-listener': `127.0.0.1:${ports.public}`,
      'grpc-private-listener': `127.0.0.1:${ports.private}`,
      'grpc-post-listener': `127.0.0.1:${ports.post}`,
      'grpc-json-listener': `127.0.0.1:${ports.json}`,
    },
    bootstrap: { 'bootstrap-url': bootstrapUrl },
    time: { peersync: { disable: true } },
    fetch: { 'request-timeout': '10s', servers: { 'ax/1': generous, 'as/1': generous } },
    syncer: { 'malfeasance-sync': { 'min-sync-peers': 1 } },
    smeshing: { 'smeshing-start': false, 'smeshing-coinbase': coinbase },
  };
}
