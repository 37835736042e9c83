import { expect, it } from 'vitest';
import { createLog } from '../../../src/platform/headless/log.ts';

const reason = 'a "b"\nERROR c\x1b[2J\x9b\u202e';

function linesOf(format) {
  const lines = [];
  const log = createLog({ level: 'info', format, write: (line) => lines.push(line) });
  log('debug', 'hidden');
  log('warn', 'dropped a peer', { layer: 7, reason });
  return lines;
}

it('writes text from a peer as one quoted value', () => {
  expect(linesOf('text').map((line) => line.slice(25))).toEqual([
    String.raw`WARN  dropped a peer layer=7 reason="a \"b\"\nERROR c\u001b[2J\u009b\u202e"` + '\n',
  ]);
});

it('writes JSON that reads back the same, with no control character in it', () => {
  const [line] = linesOf('json');
  expect(line).toMatch(/^[ -~]+\n$/);
  expect(JSON.parse(line)).toMatchObject({ level: 'warn', message: 'dropped a peer', layer: 7, reason });
});
