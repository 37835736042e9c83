import { expect } from 'vitest';

/** The code of the error that the action throws. */
export function codeThrownBy(action) {
  try {
    action();
  } catch (error) {
    return error.code ?? error.message;
  }
  return expect.unreachable('nothing was thrown');
}
