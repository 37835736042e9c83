import type { Problem } from '../../platform/browser/index.ts';

export interface Explanation {
  /** The archive is at fault, rather than this machine. */
  readonly isRefusal: boolean;
  readonly nextStep: string;
}

/** By the part of the code before its dot. */
const LOCAL_FAULTS: Readonly<Record<string, string>> = {
  storage: 'Then verify the file again.',
  store: 'Then verify the file again.',
  file: 'Choose the file again.',
  sample: 'Check your connection and try again.',
  worker: 'Close other tabs to free some memory, reload this page and try again.',
  compute: 'Close other tabs to free some memory, reload this page and try again.',
  internal: 'This is a fault in Meshlight. Please report it along with the file.',
};

export function explainFailure({ code, details }: Problem): Explanation {
  const [area] = code.split('.');
  if (area in LOCAL_FAULTS) return { isRefusal: false, nextStep: LOCAL_FAULTS[area] };
  const refusal = (nextStep: string): Explanation => ({ isRefusal: true, nextStep });
  if (area === 'missing')
    return refusal('The archive is incomplete or out of order. Ask its source for a whole export.');
  if (area === 'archive' || area === 'config' || details.line === 1) {
    return refusal('Check that the file is a whole Meshlight archive, or download or export it again.');
  }
  return refusal('The file was damaged or altered, so do not rely on it. Get another copy from its source.');
}
