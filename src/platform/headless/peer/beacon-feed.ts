/** The operator's beacons, from bootstrap files on disk and at a `bootstrap-url`. As in Go, they are simply trusted. */
import { setTimeout as sleep } from 'node:timers/promises';
import { parseConfigFile } from '../../../node/describe-config.ts';
import { readBootstrapFile } from '../../../node/invite/beacons.ts';
import { epochOf, layerAt } from '../../../protocol/calendar.ts';
import { MAX_JSON_CHARS } from '../../../protocol/codec/text.ts';
import { demand, MeshlightError } from '../../../protocol/errors.ts';
import type { Beacon } from '../../../protocol/ids.ts';
import type { NetworkParams } from '../../../protocol/params.ts';
import { fetchBounded } from '../../poet-http/fetch-bounded.ts';
import type { Log } from '../log.ts';
import { readBoundedFile } from './given-network.ts';

/** The protocol cannot make this one. */
export const FIRST_BEACON_EPOCH = 2;
const FILE_SUFFIXES = ['bs', 'bc'];
const TIMEOUT_MS = 5000;
const MIN_POLL_MS = 1000;

export class BeaconFeed {
  /** It grows by at most one an epoch. */
  readonly known = new Map<number, Beacon>();
  private lastFault = '';

  constructor(
    private readonly url: string | undefined,
    private readonly log: Log,
    private readonly signal: AbortSignal,
  ) {}

  add(epoch: number, beacon: Beacon): void {
    const other = this.known.get(epoch) ?? beacon;
    demand(other === beacon, 'beacons.twice', `epoch ${epoch} has two beacons: ${other} and ${beacon}`);
    this.known.set(epoch, beacon);
  }

  async readFile(path: string): Promise<void> {
    const found = readBootstrapFile(parseConfigFile(await readBoundedFile(path)));
    demand(found, 'beacons.none', `${path} holds no beacon`);
    this.add(found.epoch, found.beacon);
  }

  /** Asks for an epoch's beacon unless it is known, and gives it if it is new. A failure is only logged. */
  async poll(epoch: number): Promise<Beacon | undefined> {
    if (!this.url || epoch < FIRST_BEACON_EPOCH || this.known.has(epoch)) return undefined;
    try {
      for (const suffix of FILE_SUFFIXES) {
        const beacon = await this.download(`${this.url}/epoch-${epoch}-update-${suffix}`, epoch);
        if (!beacon) continue;
        this.add(epoch, beacon);
        this.log('info', 'the operator supplied a beacon', { epoch, beacon });
        return beacon;
      }
    } catch (error) {
      if (!(error instanceof MeshlightError)) throw error;
      this.log(error.code === this.lastFault ? 'debug' : 'warn', 'no bootstrap file', {
        reason: error.message,
      });
      this.lastFault = error.code;
    }
    return undefined;
  }

  /** Polls five times a layer, as Go does, until the signal aborts. */
  async follow(params: NetworkParams, onBeacon: (epoch: number, beacon: Beacon) => void): Promise<void> {
    const { signal } = this;
    try {
      while (this.url) {
        const current = epochOf(params, layerAt(params, Date.now()));
        for (const epoch of [current, current + 1]) {
          const beacon = await this.poll(epoch);
          if (beacon) onBeacon(epoch, beacon);
        }
        await sleep(Math.max(MIN_POLL_MS, params.layerMs / 5), undefined, { signal });
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  private async download(url: string, epoch: number): Promise<Beacon | undefined> {
    const request = { area: 'beacons', maxBytes: MAX_JSON_CHARS, timeoutMs: TIMEOUT_MS, signal: this.signal };
    const { status, body } = await fetchBounded(url, request);
    if (status === 404) return undefined;
    demand(status === 200, 'beacons.status', `${url} answered with HTTP ${status}`);
    const found = readBootstrapFile(parseConfigFile(body));
    demand(!found || found.epoch === epoch, 'beacons.other-epoch', `${url} is for epoch ${found?.epoch}`);
    return found?.beacon;
  }
}
