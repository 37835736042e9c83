/**
 * Measures our clock against our peers'. The result is only shown: it never moves the clock or stops the node.
 * We ask on Go's `/peersync` but do not offer it, since a Go node exits when the answers disagree with its clock.
 */
import { decode, encode, struct, u64 } from '../protocol/codec/scale.ts';
import { demand } from '../protocol/errors.ts';
import { type Context, onUpkeep, ownProtocolId, reasonOf } from './context.ts';
import type { RequestProtocol } from './requests/framing.ts';
import type { Responder } from './requests/responder.ts';
import type { Member, Roster } from './roster.ts';
import { sample } from './sample.ts';

export interface ClockOffset {
  /** The peers' time less ours: positive when our clock is behind. */
  readonly offsetMs: number;
  readonly peers: number;
  /** Whether enough peers answered that no single one could have chosen the figure. */
  readonly confirmed: boolean;
}

const GO_PROTOCOL = '/peersync/1.0/';
const goReplyCodec = struct({ id: u64, timeNs: u64 });
const GO_REPLY_BYTES = 18;

const CONFIRMING_PEERS = 3;
const ASKED_PER_ROUND = 8;
/** A reading is off by up to half of its round trip. */
const MAX_ROUND_TRIP_MS = 2000;
const READING_LIFE_ROUNDS = 4;

/** The median. Of two middle values it takes the one nearer to zero, where a mean would let one peer pull it. */
export function combineOffsets(offsetsMs: readonly number[]): ClockOffset | null {
  const peers = offsetsMs.length;
  if (peers === 0) return null;
  const sorted = offsetsMs.toSorted((a, b) => a - b);
  const offsetMs = Math.min(Math.max(0, sorted[(peers - 1) >> 1]), sorted[peers >> 1]);
  return { offsetMs: Math.round(offsetMs), peers, confirmed: peers >= CONFIRMING_PEERS };
}

export class ClockWatch {
  private readonly protocol: RequestProtocol;
  private readonly readings = new WeakMap<Member, { offsetMs: number; round: number }>();
  private round = 0;

  constructor(
    private readonly context: Context,
    private readonly roster: Roster,
  ) {
    const id = ownProtocolId(context.params, 'clock/1');
    this.protocol = { id, dataBytes: 9, pace: { perSecond: 2, concurrent: 2, queue: 0 } };
    roster.onChange((joined) => joined && void this.measure(joined));
    onUpkeep(context, () => {
      this.round++;
      for (const member of sample(roster.ranked(), ASKED_PER_ROUND)) void this.measure(member);
    });
  }

  serve(responder: Responder): Promise<void> {
    return responder.handle(this.protocol, () => encode(u64, BigInt(Math.round(this.context.now()))));
  }

  offset(): ClockOffset | null {
    const readings = this.roster.ranked().flatMap((member) => this.readings.get(member) ?? []);
    const fresh = readings.filter(({ round }) => this.round - round <= READING_LIFE_ROUNDS);
    return combineOffsets(fresh.map(({ offsetMs }) => offsetMs));
  }

  private async measure(member: Member): Promise<void> {
    const { now, log } = this.context;
    let sentMs = 0;
    try {
      const theirMs = await this.askTime(member, () => (sentMs = performance.now()));
      const roundTripMs = performance.now() - sentMs;
      if (roundTripMs > MAX_ROUND_TRIP_MS) return;
      this.readings.set(member, { offsetMs: theirMs + roundTripMs / 2 - now(), round: this.round });
    } catch (error) {
      log('debug', 'a peer did not tell the time', { peer: member.id, reason: reasonOf(error) });
    }
  }

  private async askTime({ kind, caller }: Member, onSend: () => void): Promise<number> {
    const id = BigInt(this.round);
    const request = (): Uint8Array => {
      onSend();
      return encode(u64, id);
    };
    if (kind === 'meshlight') return caller.call(this.protocol, request, (data) => Number(decode(u64, data)));
    const reply = decode(goReplyCodec, await caller.exchange(GO_PROTOCOL, request, GO_REPLY_BYTES));
    demand(reply.id === id, 'clock.id', 'the reply belongs to another request');
    return Number(reply.timeNs / 1_000_000n);
  }
}
