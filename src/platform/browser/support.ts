/** Whether this browser, at this address, offers what the node needs. */

/** A module whose one function returns `i8x16.popcnt(i8x16.splat(0))`. */
const SIMD_PROBE = Uint8Array.from([
  0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0, 10, 10, 1, 8, 0, 65, 0, 253, 15, 253, 98,
  11,
]);

const UPDATE = 'Use a current Chrome, Edge, Firefox or Safari, outside private browsing.';

const NEEDS: readonly (readonly [isMet: () => boolean, advice: string])[] = [
  [
    () => isSecureContext,
    'The page came over plain HTTP, where browsers withhold the storage that it needs. On the machine that serves it, use 127.0.0.1 or localhost.',
  ],
  [() => typeof Worker === 'function', `This browser has no Web Workers. ${UPDATE}`],
  [
    () => typeof WebAssembly === 'object' && WebAssembly.validate(SIMD_PROBE),
    `This browser has no WebAssembly SIMD, or a lockdown mode has switched it off. ${UPDATE}`,
  ],
  [() => Boolean(globalThis.indexedDB), `This browser offers no IndexedDB to keep a chain in. ${UPDATE}`],
  [
    () => typeof navigator.storage?.getDirectory === 'function',
    `This browser offers no private file system (OPFS) to keep PoST data in. ${UPDATE}`,
  ],
  [() => Boolean(navigator.locks), `This browser has no Web Locks to keep two tabs apart. ${UPDATE}`],
];

/** What is missing and what to do about it, or null if nothing is. */
export function missingSupport(): string | null {
  return NEEDS.find(([isMet]) => !isMet())?.[1] ?? null;
}
