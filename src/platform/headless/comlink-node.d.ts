// Comlink ships these types beside the `.js` file only, which Node cannot load as a module.
declare module 'comlink/dist/esm/node-adapter.mjs' {
  export { default } from 'comlink/dist/esm/node-adapter.js';
}
