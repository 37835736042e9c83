/** How a vault unlocks, by genvm's own arithmetic. */
import { lockedAt, type VaultSpec } from '../protocol/vm/templates.ts';

const CURVE_STEPS = 48;

export interface VestingPoint {
  readonly layer: number;
  readonly vested: bigint;
}

export interface VaultFigures {
  readonly vested: bigint;
  readonly locked: bigint;
  /** What the vault lacks of the amount still locked. Until it is paid in, nothing can be drained. */
  readonly shortfall: bigint;
  readonly drainable: bigint;
  /** From the last layer with nothing vested to the first with all. */
  readonly curve: readonly VestingPoint[];
}

export const atLeastZero = (amount: bigint): bigint => (amount > 0n ? amount : 0n);

export function vaultFigures(vault: VaultSpec, balance: bigint, layer: number): VaultFigures {
  const locked = lockedAt(vault, layer);
  const first = Math.max(0, Math.min(vault.startLayer, vault.endLayer - 1));
  const steps = Array.from({ length: CURVE_STEPS + 1 }, (_, step) =>
    Math.round(first + ((vault.endLayer - first) * step) / CURVE_STEPS),
  );
  return {
    vested: vault.total - locked,
    locked,
    shortfall: atLeastZero(locked - balance),
    drainable: atLeastZero(balance - locked),
    curve: [...new Set(steps)].map((at) => ({ layer: at, vested: vault.total - lockedAt(vault, at) })),
  };
}
