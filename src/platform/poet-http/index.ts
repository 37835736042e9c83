/** The PoET's REST API, on `fetch` alone, so that it serves a tab and the headless peer alike. */
export { HttpPoetClient, type HttpPoetOptions } from './client.ts';
