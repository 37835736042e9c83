// The label function written plainly on a library's Keccak and PBKDF2. It shares no code with the kernels.
import { pbkdf2 } from '@noble/hashes/pbkdf2.js';
import { keccak_512 } from '@noble/hashes/sha3.js';

const QUARTERS = [0, 1].flatMap((slant) =>
  [0, 1, 2, 3].map((column) => [0, 1, 2, 3].map((row) => 4 * row + ((column + slant * row) % 4))),
);

const xor = (a, b) => a.map((word, i) => word ^ b[i]);

function chacha8(input) {
  const x = input.slice();
  const step = (sum, addend, target, bits) => {
    x[sum] += x[addend];
    const mixed = x[target] ^ x[sum];
    x[target] = (mixed << bits) | (mixed >>> (32 - bits));
  };
  for (let round = 0; round < 4; round++) {
    for (const [a, b, c, d] of QUARTERS) {
      step(a, b, d, 16);
      step(c, d, b, 12);
      step(a, b, d, 8);
      step(c, d, b, 7);
    }
  }
  return x.map((word, i) => word + input[i]);
}

function blockMix(block) {
  const low = chacha8(xor(block.subarray(0, 16), block.subarray(16)));
  return Uint32Array.of(...low, ...chacha8(xor(low, block.subarray(16))));
}

export function referenceLabel(commitment, scryptN, index) {
  const password = new Uint8Array(72);
  password.set(commitment);
  new DataView(password.buffer).setBigUint64(32, index, true);
  let block = new Uint32Array(pbkdf2(keccak_512, password, new Uint8Array(), { c: 1, dkLen: 128 }).buffer);
  const table = [];
  for (let i = 0; i < scryptN; i++, block = blockMix(block)) table.push(block);
  for (let i = 0; i < scryptN; i++) block = blockMix(xor(block, table[block[16] % scryptN]));
  return pbkdf2(keccak_512, password, new Uint8Array(block.buffer), { c: 1, dkLen: 32 });
}
