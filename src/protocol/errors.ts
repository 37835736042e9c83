/** Errors for bad outside input. They carry a stable code and plain data, so they survive a worker boundary. */

export type ErrorDetails = Readonly<Record<string, string | number | boolean | null>>;

export class MeshlightError extends Error {
  override name = 'MeshlightError';

  /** @param code Stable and dotted, such as `atx.signature`. For a refused object it names the rule. */
  constructor(
    readonly code: string,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message);
  }
}

/** The object breaks a rule, and no further data can mend it. */
export class InvalidError extends MeshlightError {
  override name = 'InvalidError';
}

export type ObjectKind =
  'poet' | 'atx' | 'activeset' | 'ballot' | 'tx' | 'block' | 'certificate' | 'malfeasance' | 'proposal';

/** The object cannot be judged until something it depends on is known. */
export class MissingError extends MeshlightError {
  override name = 'MissingError';

  constructor(
    readonly kind: ObjectKind | 'beacon',
    readonly id: string,
    role: string,
  ) {
    super(`missing.${kind}`, `${role} ${id} is missing`, { kind, id });
  }
}

/** Refuses the object under `rule` unless the condition holds. */
export function demand(
  condition: unknown,
  rule: string,
  message: string | (() => string),
): asserts condition {
  if (!condition) throw new InvalidError(rule, typeof message === 'string' ? message : message());
}

/** For our own bugs, never for outside input. */
export function invariant(condition: unknown, message: string): asserts condition {
  if (!condition) throw new Error(`broken invariant: ${message}`);
}
