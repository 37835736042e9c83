/** The check that a recovery phrase was written down. */
import { readUintLE } from '../../protocol/codec/bytes.ts';
import { InvalidError } from '../../protocol/errors.ts';
import type { RandomBytes } from '../ports.ts';
import { completeWord, splitPhrase } from '../typed/phrase.ts';

const QUIZ_WORDS = 4;

/** Positions in the phrase, counted from 1 and rising. */
export function drawQuiz(phrase: string, randomBytes: RandomBytes): number[] {
  const left = phrase.split(' ').map((_, index) => index + 1);
  const draw = (): number => left.splice(Number(readUintLE(randomBytes(4))) % left.length, 1)[0];
  return Array.from({ length: QUIZ_WORDS }, draw).sort((a, b) => a - b);
}

export function checkQuiz(phrase: string, positions: readonly number[], answers: readonly string[]): void {
  const words = phrase.split(' ');
  for (const [index, position] of positions.entries()) {
    const typed = splitPhrase(answers[index] ?? '');
    if (typed.length === 1 && completeWord(typed[0]) === words[position - 1]) continue;
    throw new InvalidError('backup.word', `that is not word ${position} of the recovery phrase`, {
      position,
    });
  }
}
