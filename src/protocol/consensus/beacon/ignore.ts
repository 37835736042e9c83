import { MeshlightError } from '../../errors.ts';

/**
 * Drops a message without blaming its sender, who may have another clock or know other ATXs than we do.
 * `demand` is for what no honest peer would pass on.
 */
export function ignoreUnless(condition: unknown, rule: string, message: string): asserts condition {
  if (!condition) throw new MeshlightError(rule, message);
}
