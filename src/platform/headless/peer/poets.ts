/** The PoETs of a peer: the one that it runs, and those that its config names. */
import type { Host } from '../../../node/host.ts';
import type { PoetClient } from '../../../node/poet/client.ts';
import { PoetService } from '../../../node/poet/poet-service.ts';
import { fromHex } from '../../../protocol/codec/bytes.ts';
import { createVerifier } from '../../../protocol/crypto/signing.ts';
import { demand } from '../../../protocol/errors.ts';
import type { NetworkParams } from '../../../protocol/params.ts';
import { HttpPoetClient } from '../../poet-http/index.ts';
import { poetProxyRoutes } from './web/poet-proxy.ts';
import { poetRoutes } from './web/poet-routes.ts';
import type { Route } from './web/routes.ts';

export interface PoetsOptions {
  readonly params: NetworkParams;
  readonly urls: readonly string[];
  /** Null for a peer that runs none. */
  readonly own: { readonly seed: string; readonly leaves?: number } | null;
  /** Stops the rounds and every request. */
  readonly signal: AbortSignal;
}

export interface Poets {
  readonly clients: readonly PoetClient[];
  readonly routes: readonly Route[];
  readonly ownKey: Uint8Array | null;
}

/** About a second of one core. */
const DEFAULT_LEAVES = 8192;

export function startPoets(host: Host, { params, urls, own, signal }: PoetsOptions): Poets {
  const { clock, curve } = host;
  const clients = urls.map((url) => new HttpPoetClient({ url, params, clock, signal }));
  const routes = poetProxyRoutes(urls, signal);
  if (!own) return { clients, routes, ownKey: null };

  const leavesPerRound = own.leaves ?? DEFAULT_LEAVES;
  demand(
    leavesPerRound >= params.tickSize,
    'peer.poet-leaves',
    `a PoET round of ${leavesPerRound} leaves gives no weight here: it needs ${params.tickSize} for one tick`,
  );
  const serviceKey = curve.publicKey(fromHex(own.seed));
  const service = new PoetService({
    params,
    clock,
    serviceKey,
    leavesPerRound,
    verifier: createVerifier(curve, params.genesisId),
    worker: host.compute,
    store: host.store,
    storePrefix: 'poet/',
  });
  service.start();
  signal.addEventListener('abort', () => service.stop());
  return {
    clients: [service, ...clients],
    routes: [...routes, ...poetRoutes({ service, params, clock, serviceKey })],
    ownKey: serviceKey,
  };
}
