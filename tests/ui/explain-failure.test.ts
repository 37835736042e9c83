import { expect, it } from 'vitest';
import { explainFailure } from '../../src/ui/home/explain-failure.ts';

it.each([
  ['atx.signature', { line: 4 }, true, /damaged or altered/],
  ['missing.tx', { line: 9 }, true, /incomplete/],
  ['archive.cut', { line: 9 }, true, /whole Meshlight archive/],
  ['address.checksum', { line: 1 }, true, /whole Meshlight archive/],
  ['storage.full', {}, false, /again/],
  ['compute.crashed', { line: 9 }, false, /reload/],
  ['internal', {}, false, /fault in Meshlight/],
])('blames the right party for %s', (code, details, isRefusal, nextStep) => {
  expect(explainFailure({ code, message: '', details })).toEqual({
    isRefusal,
    nextStep: expect.stringMatching(nextStep),
  });
});
