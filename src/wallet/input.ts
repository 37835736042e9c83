/** What a page needs to read its fields. Unlike `index.ts`, this entry pulls in no cryptography. */
export { formatSmh } from '../protocol/codec/amount.ts';
export { checkAddress, readHrp } from './typed/address.ts';
export { parseAmount } from './typed/amount.ts';
export { MAX_NAME_CHARS, MIN_PASSWORD_CHARS } from './typed/text.ts';
