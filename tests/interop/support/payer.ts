// A funded wallet whose transactions give the blocks something to order and execute.
import { formatAddress } from '../../../src/protocol/codec/address.ts';
import { toHex } from '../../../src/protocol/codec/bytes.ts';
import { createSigner } from '../../../src/protocol/crypto/signing.ts';
import { signTx, walletAddress } from '../../../src/protocol/vm/index.ts';
import { curve } from '../../support/identities.ts';

export function createPayer(number) {
  const seed = new Uint8Array(32).fill(number);
  const from = { template: 'wallet', publicKey: toHex(curve.publicKey(seed)) };
  let nonce = 0n;
  return {
    address: formatAddress(walletAddress(from.publicKey), 'stest'),
    /** Submits its spawn first, and after that a payment to a new address. Gives the transaction's id. */
    send(node) {
      const destination = walletAddress(toHex(crypto.getRandomValues(new Uint8Array(32))));
      const call =
        nonce === 0n ? { method: 'spawn', spec: from } : { method: 'spend', destination, amount: nonce };
      const signer = createSigner(curve, node.chain.params.genesisId, seed);
      return node.submitTransaction(
        signTx({ from, nonce: nonce++, gasPrice: BigInt(number), call }, [signer]).raw,
      );
    },
  };
}
