/** BIP-39 recovery phrases as people copy them. The result is the phrase that was meant, or a refusal. */
import { validateMnemonic } from '@scure/bip39';
import { wordlist } from '@scure/bip39/wordlists/english.js';
import { quote } from '../../protocol/codec/text.ts';
import { demand, InvalidError } from '../../protocol/errors.ts';

const MAX_PHRASE_CHARS = 4096;
const WORD_COUNTS = [12, 15, 18, 21, 24];
/** No two words of the list share this many first letters, and metal backups keep no more. */
const UNIQUE_LETTERS = 4;
const MAX_SUGGESTIONS = 3;
const MAX_EDITS = 2;
const TERMINAL_COLOUR = /\p{Cc}\[[\d;]*m/gu;
const HEADING = /^[\p{L}\s]{0,40}(mnemonic|phrase|seed|words)\s*:/u;

/** The phrase in its standard form: whole lower-case words, one space apart. */
export function parsePhrase(text: string): string {
  const typed = splitPhrase(text);
  demand(typed.length > 0, 'phrase.empty', 'the recovery phrase is empty');
  const words = typed.map((word, index) => completeWord(word) ?? refuseWord(word, index + 1));
  demand(
    WORD_COUNTS.includes(words.length),
    'phrase.count',
    `a recovery phrase has 12, 15, 18, 21 or 24 words, and this has ${words.length}`,
  );
  const phrase = words.join(' ');
  demand(
    validateMnemonic(phrase, wordlist),
    'phrase.checksum',
    'every word is on the list, but the checksum fails: a word is wrong, or two have changed places',
  );
  return phrase;
}

/** The typed words in order. Numbers decide it, since a card in two columns is pasted as 1, 7, 2, 8. */
export function splitPhrase(text: string): string[] {
  demand(text.length <= MAX_PHRASE_CHARS, 'phrase.length', 'the text is too long for a recovery phrase');
  const plain = text
    .normalize('NFKC')
    .toLowerCase()
    .replace(TERMINAL_COLOUR, '')
    .replace(/(?!\u200b)\p{Cf}/gu, '')
    .replace(HEADING, '');
  const tokens = plain.match(/\d+|\p{L}[\p{L}\p{M}\d]*/gu) ?? [];
  const words = tokens.filter((token) => !/^\d/.test(token));
  const numbers = tokens.filter((token) => /^\d/.test(token)).map(Number);
  if (numbers.every((number, index) => index === 0 || number >= numbers[index - 1])) return words;
  const places = words.map((_, index) => numbers.indexOf(index + 1));
  const unused = places.indexOf(-1) + 1;
  demand(
    numbers.length === words.length && unused === 0,
    'phrase.numbering',
    `the numbers do not give the order of the words: ${unused ? `number ${unused} is missing` : 'there are too many'}`,
  );
  return places.map((place) => words[place]);
}

export function completeWord(typed: string): string | undefined {
  return wordlist.find((word) => (typed.length < UNIQUE_LETTERS ? word === typed : word.startsWith(typed)));
}

function refuseWord(typed: string, position: number): never {
  const suggestions = nearestWords(typed).map(quote).join(' or ');
  const hint = suggestions ? `; did you mean ${suggestions}?` : '';
  const message = `word ${position}, ${quote(typed)}, is not on the English word list${hint}`;
  throw new InvalidError('phrase.word', message, { position });
}

/** A word that starts alike counts as one edit away, and comes first. */
function nearestWords(typed: string): string[] {
  const start = typed.slice(0, UNIQUE_LETTERS);
  const distances = wordlist.map((word) => {
    if (word.startsWith(start)) return 1;
    return Math.abs(word.length - typed.length) > MAX_EDITS ? Infinity : editDistance(typed, word);
  });
  const least = Math.min(MAX_EDITS, ...distances);
  return wordlist
    .filter((_, index) => distances[index] === least)
    .sort((a, b) => Number(b.startsWith(start)) - Number(a.startsWith(start)))
    .slice(0, MAX_SUGGESTIONS);
}

/** Two swapped neighbours count as one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(
        row[j - 1] + 1,
        rows[i - 1][j] + 1,
        rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
      );
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
  }
  return rows[a.length][b.length];
}
