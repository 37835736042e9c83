/** What operators watch: `/health`, `/metrics` in Prometheus's text format, and the node's events as log records. */
import type { NetLink } from '../../../net/index.ts';
import type { NetworkNode, NodeEvent } from '../../../node/network/index.ts';
import type { Log } from '../log.ts';
import type { Faucet } from './faucet.ts';
import { jsonReply, type Reply, type Route } from './web/routes.ts';
import type { WebServer } from './web/server.ts';

interface Watched {
  readonly node: NetworkNode;
  readonly link: NetLink;
  readonly web: WebServer;
  readonly faucet: Faucet | null;
}

type Value = number | string | null | undefined;
/** One value, or one for each set of labels. A name that ends in `_total` is a counter. */
type Metric = readonly [name: string, help: string, value: Value | ReadonlyMap<string, number>];

export function monitoringRoutes(watched: Watched): Route[] {
  const headers = { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' };
  return [
    { name: 'health', path: /^\/health$/, answer: () => health(watched) },
    {
      name: 'metrics',
      path: /^\/metrics$/,
      answer: () => ({ headers, body: metricsOf(watched).map(render).join('') }),
    },
  ];
}

/** A quiet network is no fault of the peer's, so only a node that has stopped fails the check. */
function health({ node, link }: Watched): Reply {
  const { network, problems, smesher, nowMs, ...status } = node.status();
  const isUp = status.phase !== 'stopped';
  const body = {
    status: isUp ? 'ok' : 'stopped',
    fingerprint: network.fingerprint,
    ...status,
    clockOffsetMs: link.clockOffset()?.offsetMs ?? null,
    smesher: smesher && {
      id: smesher.id,
      state: smesher.state,
      weight: smesher.weight,
      earned: smesher.earned,
    },
  };
  return jsonReply(body, isUp ? 200 : 503);
}

function metricsOf({ node, link, web, faucet }: Watched): Metric[] {
  const status = node.status();
  const peers = new Map<string, number>();
  for (const { transport } of link.describePeers()) {
    const labels = `transport="${transport}"`;
    peers.set(labels, (peers.get(labels) ?? 0) + 1);
  }
  const offset = link.clockOffset();
  const { user, system } = process.cpuUsage();
  const counters = Object.entries(link.counters()).map(([name, count]): Metric => {
    const words = name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    return [`meshlight_p2p_${words}_total`, `Since the start: ${words.replaceAll('_', ' ')}.`, count];
  });
  return [
    ['meshlight_phase', 'What the node is doing.', new Map([[`phase="${status.phase}"`, 1]])],
    ['meshlight_current_layer', 'The layer by the clock.', status.currentLayer],
    ['meshlight_executed_layer', 'The last layer that was executed.', status.executedLayer],
    ['meshlight_verified_layer', 'The last layer that ballots confirm.', status.verifiedLayer],
    ['meshlight_pending_transactions', 'Transactions in the pool.', status.pendingTransactions],
    ['meshlight_peers', 'Peers that can be synced from.', status.peers],
    ['meshlight_connections', 'Connected peers by transport.', peers],
    ['meshlight_clock_offset_seconds', "The peers' time less ours.", offset && offset.offsetMs / 1000],
    ['meshlight_smesher_weight', "The smesher's weight in this epoch.", status.smesher?.weight],
    ['meshlight_smesher_earned_smidge', "The smesher's rewards.", status.smesher?.earned],
    ['meshlight_faucet_gifts_total', 'Gifts that the faucet has sent.', faucet?.giftsSent],
    ['meshlight_http_requests_total', 'Requests by route and status.', web.requestCounts],
    ...counters,
    ['process_cpu_seconds_total', 'CPU time of all threads.', (user + system) / 1e6],
    ['process_resident_memory_bytes', 'Resident memory.', process.memoryUsage.rss()],
  ];
}

/** A figure that is not known is left out, and never shown as zero. */
function render([name, help, value]: Metric): string {
  if (value === null || value === undefined) return '';
  const samples =
    typeof value === 'object'
      ? [...value].map(([labels, count]) => `${name}{${labels}} ${count}`)
      : [`${name} ${value}`];
  const type = name.endsWith('_total') ? 'counter' : 'gauge';
  return [`# HELP ${name} ${help}`, `# TYPE ${name} ${type}`, ...samples, ''].join('\n');
}

export function logEvent(log: Log, event: NodeEvent, currentLayer: number): void {
  switch (event.type) {
    case 'phase':
      return log('info', `the node is ${event.phase}`);
    case 'executed': {
      const { layer, block, transactions, meshHash, stateHash } = event;
      return log(layer < currentLayer - 1 ? 'debug' : 'info', 'executed a layer', {
        layer,
        block,
        transactions,
        meshHash,
        stateHash,
      });
    }
    case 'reverted':
      return log('warn', 'reverted layers', { toLayer: event.toLayer });
    case 'fork':
      return log('warn', 'a peer is on another fork', {
        peer: event.peer,
        lastSharedLayer: event.lastSharedLayer,
      });
    case 'step': {
      const { kind, state, detail } = event.step;
      const level = state === 'missed' ? 'warn' : state === 'done' ? 'info' : 'debug';
      return log(level, 'smeshing', { step: kind, state, detail });
    }
    case 'problem': {
      const { layer, code, message } = event.problem;
      return log('warn', 'the node met a problem', { layer, code, reason: message });
    }
    case 'failure':
      return log('error', 'the node has failed', { reason: event.message });
    case 'peer-dropped':
      // The link logs these.
      return;
  }
}
