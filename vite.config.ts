/** Builds the app: static files that work from any host and sub-path, with no special headers. */
import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig, type Plugin } from 'vite';
import { VitePWA } from 'vite-plugin-pwa';

const CORE_MODULE = /\/src\/(protocol|node|kernels)\/.*\.ts$/;
const FIT_FOR_PAGE =
  /\/src\/(protocol\/(errors|codec\/(amount|address|bytes|text))|node\/sandbox\/status)\.ts$/;

/** The core runs in workers, which are bundled apart. The page gets an error class, some limits, and what reads and writes typed values. */
const keepCoreOffPage: Plugin = {
  name: 'keep-core-off-page',
  renderChunk(_, { modules }) {
    for (const [id, { renderedLength }] of Object.entries(modules)) {
      if (renderedLength > 0 && CORE_MODULE.test(id) && !FIT_FOR_PAGE.test(id))
        this.error(`the page's bundle holds ${id}`);
    }
  },
};

/** The development server injects styles and opens a socket, which the page's policy forbids. */
const withoutPolicyInDevelopment: Plugin = {
  name: 'without-policy-in-development',
  apply: 'serve',
  transformIndexHtml: (html) => html.replace(/<meta\s+http-equiv="Content-Security-Policy"[^>]*>/, ''),
};

const offline = VitePWA({
  injectRegister: false,
  includeManifestIcons: false,
  manifest: {
    name: 'Meshlight',
    short_name: 'Meshlight',
    description: 'A Spacemesh light node that lives in a browser tab',
    theme_color: '#0d1719',
    background_color: '#0d1719',
    icons: [{ src: 'icon.svg', sizes: 'any', type: 'image/svg+xml' }],
  },
  workbox: {
    globPatterns: ['**/*.{html,js,css,svg,bin}'],
    // The first visit is served from the cache as soon as it is full. An update waits, since it would
    // take away the worker scripts that a running page has yet to load.
    clientsClaim: true,
    skipWaiting: false,
    // Routes live in the hash. Other paths belong to the host.
    navigateFallback: null,
    ignoreURLParametersMatching: [/./],
    inlineWorkboxRuntime: true,
  },
});

export default defineConfig({
  base: './',
  appType: 'mpa',
  plugins: [svelte(), offline, keepCoreOffPage, withoutPolicyInDevelopment],
  server: { host: '127.0.0.1' },
  preview: { host: '127.0.0.1' },
  worker: { format: 'es' },
  // Left to find the workers' imports late, the development server would reload the page under them.
  optimizeDeps: { entries: ['index.html', 'workers/node.ts', 'workers/compute.ts'] },
  build: {
    outDir: 'dist/app',
    target: 'es2023',
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    rolldownOptions: {
      // The page takes a few constants from the node's index, and must not get the core along with them.
      treeshake: { moduleSideEffects: (id) => !CORE_MODULE.test(id) },
      output: {
        // Hosts disagree on whether a .gz file is content or an encoding, and some refuse to serve one.
        assetFileNames: ({ names }) =>
          names.some((name) => name.endsWith('.gz'))
            ? 'assets/sample-[hash].bin'
            : 'assets/[name]-[hash][extname]',
      },
    },
  },
});
