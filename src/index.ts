/** The package's exports. Each is a promise to every later release, so add to them sparingly. */
export { MeshlightError } from './protocol/errors.ts';
