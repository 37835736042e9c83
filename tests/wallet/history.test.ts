import { describe, expect, it } from 'vitest';
import { balanceSeries, historyCsv } from '../../src/wallet/index.ts';

const reward = { layer: 9, timeMs: 0, kind: 'reward', id: '12e4', amount: 4_999_999_999n, fee: 0n };
const sent = { ...reward, layer: 12, kind: 'sent', amount: -1n, fee: 10n };
const noteCell = (note) =>
  historyCsv([{ ...sent, note }])
    .split('\r\n')[1]
    .split(',"",')
    .at(-1);

describe('history', () => {
  it('lists and sums two rewards of one layer', () => {
    expect(balanceSeries([sent, reward, reward], 9_999_999_987n)).toEqual([
      { layer: 9, balance: 9_999_999_998n },
      { layer: 12, balance: 9_999_999_987n },
    ]);
    expect(balanceSeries([{ ...sent, layer: 3 }, reward, reward], 9_999_999_998n)[0].balance).toBe(0n);
    expect(historyCsv([reward, reward]).match(/,4\.999999999,/g)).toHaveLength(2);
  });

  it('writes amounts as exact numbers, and ids so that they are not taken for numbers', () => {
    expect(historyCsv([sent]).split('\r\n')[1]).toBe(
      '1970-01-01T00:00:00.000Z,12,sent,"0x12e4","","",-0.000000001,0.00000001,"",""',
    );
  });

  it.each([
    ['=1+1', `"'=1+1"`],
    ['@SUM(A1)', `"'@SUM(A1)"`],
    ['-2', `"'-2"`],
    ['\t+x', `"' +x"`],
    ['007', `"'007"`],
    ['a;=1', `"a;'=1"`],
    ['a\r\n=1', '"a =1"'],
    ['Zoë, "rent"', '"Zoë, ""rent"""'],
  ])('keeps the note %j as text', (note, cell) => expect(noteCell(note)).toBe(cell));
});
