/** What a smesher has done and will do next, in a form that a page can show. */

/** The path to a reward. `poet` to `atx` repeat every epoch. */
export type StepKind = 'labels' | 'initial-proof' | 'poet' | 'proof' | 'atx' | 'proposal' | 'reward';

export interface TimelineStep {
  /** Unique and stable. */
  readonly key: string;
  readonly kind: StepKind;
  readonly state: 'planned' | 'running' | 'done' | 'missed';
  /** When it began, or is due to. */
  readonly startMs: number;
  /** When it ended or is due to; null if that is unknown. */
  readonly endMs: number | null;
  /** From 0 to 1 while it runs, if that is known. */
  readonly fraction: number | null;
  /** One plain sentence with the step's figures. */
  readonly detail: string;
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}
