/** Names, notes and passwords, and the clean-up that every typed value shares. */
import { demand } from '../../protocol/errors.ts';

export const MAX_NAME_CHARS = 200;
export const MIN_PASSWORD_CHARS = 8;
const MAX_PASSWORD_CHARS = 1024;
const FULL_WIDTH_OFFSET = 0xfee0;

/** Undoes what keyboards and pasting add. Not NFKC, which would read 10² as 102. */
export function tidy(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .replace(/[\uff01-\uff5e]/g, (char) => String.fromCharCode(char.charCodeAt(0) - FULL_WIDTH_OFFSET))
    .replace(/\s+/g, ' ')
    .trim();
}

export function readName(text: string): string {
  demand(
    text.length <= MAX_NAME_CHARS,
    'name.length',
    `a name or note has at most ${MAX_NAME_CHARS} characters`,
  );
  const name = text.normalize('NFC').replace(/\s+/g, ' ').trim();
  demand(name !== '', 'name.empty', 'the name is empty');
  return name;
}

export function checkNewPassword(password: string): void {
  demand(
    password.length <= MAX_PASSWORD_CHARS && [...password].length >= MIN_PASSWORD_CHARS,
    'password.length',
    `a password has from ${MIN_PASSWORD_CHARS} to ${MAX_PASSWORD_CHARS} characters`,
  );
}
