/** The keys of a go-spacemesh config that concern one node only. They are recognised, and never read. */

/** Names by section. A name also covers everything nested under it. */
const LOCAL_KEYS: Readonly<Record<string, string>> = {
  '': 'postservice',
  main: `data-folder filelock metrics metrics-port profiler-name profiler-url poet-servers pprof-server
    pprof-listener pprof-mutex-profile pprof-block-profile db-connections db-latency-metering
    db-size-metering-interval db-prune-interval db-vacuum-state db-skip-migrations db-query-cache
    db-query-cache-sizes db-allow-schema-drift prune-activesets-from regossip-atx-interval post-valid-delay
    no-main-override`,
  'public-metrics': 'metrics-url metrics-push-period metrics-push-user metrics-push-pass metrics-push-header',
  // Go overwrites layersize, the vm's two keys and the certificate's three from other settings.
  tortoise: 'tortoise-enable-tracer tortoise-collect-details layersize',
  vm: 'gaslimit genesisid',
  certificate: 'certifythreshold layerbuffer numlayerstokeep',
  hare3: 'log-stats',
  hare4: `enable-layer disable-layer committee committeeupgrade leaders iterations-limit preround-delay
    round-duration log-stats protocolname`,
  p2p: `datadir loglevel gracepeersshutdown maxmessagesize disable-reuseport disable-natport
    disable-connection-manager disable-resource-manager disable-dht disable-pubsub flood listen bootnodes direct
    min-peers low-peers high-peers inbound-fraction outbound-fraction autoscale-peers advertise-address
    p2p-accept-queue p2p-metrics p2p-bootnode p2p-reachability force-dht-server p2p-holepunching
    p2p-private-network relay-server ip4-blocklist ip6-blocklist gossip-queue-size
    gossip-peer-outbound-queue-size gossip-validation-throttle gossip-atx-validation-throttle
    gossip-eviction-strategy ping-peers ping-interval relay static-relays enable-tcp-transport
    enable-quic-transport enable-routing-discovery routing-discovery-advertise discovery-timings auto-nat-server`,
  api: `publicservices privateservices postservices grpc-public-listener grpc-private-listener grpc-post-listener
    grpc-tls-services grpc-tls-listener grpc-tls-ca-cert grpc-tls-cert grpc-tls-key grpc-send-msg-size
    grpc-recv-msg-size grpc-json-listener grpc-cors-allowed-origins smesherstreaminterval db-connections`,
  time: 'peersync',
  certifier: 'client',
  // Meshlight verifies every index of a proof, whatever K3 says.
  post: 'post-k3',
  poet: `poet-request-timeout retry-delay retry-max positioning-atx-selection-timeout info-cache-ttl
    pow-params-cache-ttl poet-proofs-cache`,
  smeshing: 'smeshing-start smeshing-coinbase smeshing-proving-opts smeshing-verifying-opts',
  'smeshing.smeshing-opts': `smeshing-opts-datadir smeshing-opts-numunits smeshing-opts-maxfilesize
    smeshing-opts-provider smeshing-opts-throttle smeshing-opts-compute-batch-size`,
  logging: `log-encoder app clock p2p post postservice statedb beacon cacheddb poetdb trtl atxhandler atxbuilder
    mesh sync hareoracle hare blockcert blockgenerator blockhandler txhandler proposalstore proposalbuilder
    proposallistener nipostbuilder nipostvalidator fetcher timesync vm grpc constate executor malfeasance
    bootstrap`,
  fetch: `batchtimeout batchsize queuesize maxretriesforrequest request-timeout request-hard-timeout
    servers-metrics servers streaming getatxsconcurrency decaying-tag log-peer-stats-interval`,
  bootstrap: 'bootstrap-url bootstrap-version datadir interval',
  syncer: `interval epochendfraction haredelaylayers synccertdistance tallyvotesfrequency maxstaleduration
    standalone gossipduration disable-mesh-agreement out-of-sync-threshold atx-sync malfeasance-sync`,
  recovery: 'recovery-layer preserve-own-atx',
  cache: 'atx-size malfeasance-size',
  'active-set-preparation': 'window retry-interval tries',
};

export const LOCAL_PATHS: readonly string[] = Object.entries(LOCAL_KEYS).flatMap(([section, names]) =>
  names.split(/\s+/).map((name) => (section ? `${section}.${name}` : name)),
);
