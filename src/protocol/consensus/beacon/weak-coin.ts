/** The weak coin: smeshers draw a VRF proof per space unit, and the low bit of the round's least proof is the flip. */
import { encode } from '../../codec/scale.ts';
import type { Signer } from '../../crypto/signing.ts';
import { compareProofs } from '../hare/inbox.ts';
import { type Coin, coinCodec, coinVrfInput } from './wire.ts';

/** Drawing for fewer units than one has breaks no rule, and keeps a huge identity from stalling the node. */
const MAX_OWN_DRAWS = 256;

export class WeakCoin {
  private readonly leastByRound = new Map<number, Uint8Array>();

  wouldLead({ round, proof }: Coin): boolean {
    const least = this.leastByRound.get(round);
    return !least || compareProofs(proof, least) < 0;
  }

  /** For a verified coin that would lead. */
  lead({ round, proof }: Coin): void {
    this.leastByRound.set(round, proof.slice());
  }

  /** Undefined if nobody drew. */
  flip(round: number): boolean | undefined {
    const least = this.leastByRound.get(round);
    return least && (least[0] & 1) === 1;
  }
}

/** The message with the signer's least proof. `units` is 1 or more. */
export function drawCoin(
  signer: Signer,
  nonce: bigint,
  units: number,
  epoch: number,
  round: number,
): Uint8Array {
  const coins = Array.from({ length: Math.min(units, MAX_OWN_DRAWS) }, (_, unit) => {
    const draw = { epoch, round, unit };
    return { ...draw, smesher: signer.id, proof: signer.proveVrf(coinVrfInput(nonce, draw)) };
  });
  return encode(coinCodec, coins.sort((a, b) => compareProofs(a.proof, b.proof))[0]);
}
