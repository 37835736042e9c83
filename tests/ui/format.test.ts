import { describe, expect, it } from 'vitest';
import { byteSize, count, counted, dateTime, duration, sentence } from '../../src/ui/format.ts';

describe('figures on the page', () => {
  it('keeps a 64-bit count exact', () => {
    expect(count('18446744073709551615')).toBe('18,446,744,073,709,551,615');
  });

  it('makes a noun agree with its count', () => {
    expect([0, 1, 1200].map((n) => counted(n, 'layer'))).toEqual(['0 layers', '1 layer', '1,200 layers']);
  });

  it('counts down to 0 only when the time is up', () => {
    const shown = [-5, 0, 1, 59_001, 61_000, 3_660_000].map(duration);
    expect(shown).toEqual(['0 s', '0 s', '1 s', '1 min', '1 min 1 s', '1 h 1 min']);
  });

  it('gives a date in local time', () => {
    expect(dateTime(new Date(2026, 2, 9, 14, 5).getTime())).toBe('2026-03-09 14:05');
  });

  it('gives sizes in binary units', () => {
    expect([0, 1023, 16_384, 1.5 * 2 ** 20].map(byteSize)).toEqual(['0 B', '1023 B', '16 KiB', '1.5 MiB']);
  });

  it('makes a sentence of a message, once', () => {
    expect(sentence(sentence('no adapter'))).toBe('No adapter.');
  });
});
