/** Puts a smesher's progress into words. */
import type { Activation } from '../../protocol/activation/activation.ts';
import { epochStartMs } from '../../protocol/calendar.ts';
import type { NetworkParams } from '../../protocol/params.ts';
import { openRoundAt, roundEndMs, roundStartMs } from '../poet/rounds.ts';
import type { Clock } from '../ports.ts';
import { counted, type StepKind, type TimelineStep } from './steps.ts';

/** Only an ATX that comes this many delays before its epoch is put in everyone's active set. */
const GOOD_GRADE_DELAYS = 4;

export class StepWriter {
  constructor(
    private readonly params: NetworkParams,
    private readonly clock: Clock,
    private readonly emit: (step: TimelineStep) => void,
  ) {}

  /** A listener for one run of label making. */
  labels(): (units: number, fraction: number) => void {
    let startMs: number | undefined;
    return (units, fraction) => {
      startMs ??= this.clock.now();
      const size = `${counted(units * this.params.post.labelsPerUnit, 'label')} in ${counted(units, 'unit')}`;
      const step = { key: `labels/${units}`, kind: 'labels', startMs } as const;
      if (fraction < 1)
        this.emit({ ...step, state: 'running', endMs: null, fraction, detail: `Making ${size}.` });
      else
        this.emit({
          ...step,
          state: 'done',
          endMs: this.clock.now(),
          fraction: null,
          detail: `Made ${size}.`,
        });
    };
  }

  initialProof<T>(job: () => Promise<T>): Promise<T> {
    return this.proving('initial-proof', 'initial-proof', 'the initial challenge', job);
  }

  proof<T>(epoch: number, job: () => Promise<T>): Promise<T> {
    return this.proving(`proof/${epoch}`, 'proof', `the result of PoET round ${epoch - 1}`, job);
  }

  roundPlanned(epoch: number): void {
    this.round(epoch, 'planned', `PoET round ${epoch - 1} leads to rewards in epoch ${epoch + 1}.`);
  }

  roundRunning(epoch: number): void {
    this.round(epoch, 'running', `Registered in PoET round ${epoch - 1}, which is hashing in sequence.`);
  }

  roundDone(epoch: number, leaves: bigint, members: number): void {
    const work = `${counted(Number(leaves), 'leaf', 'leaves')} for ${counted(members, 'smesher')}`;
    this.round(epoch, 'done', `PoET round ${epoch - 1} worked through ${work}.`);
  }

  roundMissed(epoch: number, reason: string): void {
    this.round(epoch, 'missed', `No rewards in epoch ${epoch + 1}: ${reason}.`);
  }

  published({ publishEpoch, weight, effectiveUnits }: Activation): void {
    const nowMs = this.clock.now();
    const claim = `a weight of ${weight.toLocaleString('en')} from ${counted(effectiveUnits, 'unit')}`;
    const detail = `Published an ATX for epoch ${publishEpoch + 1}, with ${claim}.${this.losses(publishEpoch, nowMs)}`;
    this.emit({
      key: `atx/${publishEpoch}`,
      kind: 'atx',
      state: 'done',
      startMs: nowMs,
      endMs: nowMs,
      fraction: null,
      detail,
    });
  }

  private losses(publishEpoch: number, nowMs: number): string {
    const { params } = this;
    const isUngraded =
      nowMs >= epochStartMs(params, publishEpoch + 1) - GOOD_GRADE_DELAYS * params.atxGradeDelayMs;
    const ungraded = isUngraded ? ' It came too late to be sure of a seat in hare, but it can propose.' : '';
    if (nowMs < roundStartMs(params, publishEpoch)) return ungraded;
    const next = openRoundAt(params, nowMs);
    return `${ungraded} PoET round ${publishEpoch} had closed, so epoch ${publishEpoch + 2} pays nothing; round ${next} is the next.`;
  }

  private round(epoch: number, state: TimelineStep['state'], detail: string): void {
    const startMs = roundStartMs(this.params, epoch - 1);
    const endMs = roundEndMs(this.params, epoch - 1);
    this.emit({ key: `poet/${epoch}`, kind: 'poet', state, startMs, endMs, fraction: null, detail });
  }

  private async proving<T>(
    key: string,
    kind: StepKind,
    challenge: string,
    job: () => Promise<T>,
  ): Promise<T> {
    const step = { key, kind, startMs: this.clock.now(), fraction: null };
    const labels = counted(this.params.post.k2, 'label');
    this.emit({
      ...step,
      state: 'running',
      endMs: null,
      detail: `Looking for ${labels} that answer ${challenge}.`,
    });
    const result = await job();
    const detail = `Found ${labels} that answer ${challenge}, and solved k2pow.`;
    this.emit({ ...step, state: 'done', endMs: this.clock.now(), detail });
    return result;
  }
}
