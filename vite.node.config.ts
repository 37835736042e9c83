// Builds the `meshlight` command and the library. The app has its own config.
import { defineConfig } from 'vite';

export default defineConfig({
  publicDir: false,
  build: {
    ssr: true,
    target: 'node20',
    outDir: 'dist',
    emptyOutDir: false,
    rolldownOptions: {
      input: {
        'cli/meshlight': 'src/cli/meshlight.ts',
        'lib/index': 'src/index.ts',
        'lib/headless': 'src/headless.ts',
        'lib/compute-thread': 'workers/compute-thread.ts',
      },
      // Shared code must lie beside the thread's entry, which it finds by a relative URL.
      output: { entryFileNames: '[name].js', chunkFileNames: 'lib/chunk-[name].js' },
    },
  },
});
