import { referenceCurve } from '../../protocol/crypto/reference-curve.ts';
import type { Curve } from '../../protocol/crypto/signing.ts';

export function createCurve(): Curve {
  return referenceCurve;
}
