/** The wallet, as its faces see it. `docs/wallet.md` gives the rules. */
export { decodeText } from '../protocol/codec/text.ts';
export * from './input.ts';
export { firstAddressOf } from './keys/derivation.ts';
