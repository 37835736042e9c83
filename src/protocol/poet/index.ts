export { type PoetHasher, referencePoetHasher } from './hashing.ts';
export { isMember, type Membership, membershipPath, membershipRoot } from './membership.ts';
export { PoetWork, type PoetWorker, provePoet } from './prover.ts';
export { verifyPoetProof } from './verify.ts';
export {
  OPENED_LEAVES,
  type PoetProof,
  type PoetProofMessage,
  poetProofMessageCodec,
  poetRefOf,
} from './wire.ts';
