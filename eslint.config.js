import js from '@eslint/js';
import svelte from 'eslint-plugin-svelte';
import globals from 'globals';
import ts from 'typescript-eslint';

const RINGS = ['protocol', 'kernels', 'node', 'net', 'platform', 'wallet', 'rpc', 'cli', 'ui'];
const HOST_MODULES = ['node:*', 'idb', 'comlink', 'svelte', 'svelte/*'];

/** Files in `ring` may import their own ring and those in `allowed`. */
function importsOf(ring, allowed, { hostFree = false, publicApiOnly = false } = {}) {
  const others = RINGS.filter((other) => other !== ring && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(src/)?(${others.join('|')})/`,
      message: `${ring} may import only: ${[ring, ...allowed].join(', ')}. See docs/architecture.md.`,
    },
  ];
  if (ring === 'wallet') {
    patterns.push({
      regex: '^(\\.\\./)+node/(?!(ports|turns)\\.ts$)',
      message: 'Of the node, the wallet knows only its ports and the queue of turns.',
    });
  } else {
    patterns.push({
      regex: '^(\\.\\./)+wallet/(?!(index|input)\\.ts$)',
      message: 'The wallet has two entries: index.ts, and input.ts for pages.',
    });
  }
  if (hostFree) patterns.push({ group: HOST_MODULES, message: `${ring} reaches the host through ports.` });
  if (publicApiOnly) {
    patterns.push({
      regex: '^(\\.\\./)+(node|platform/(browser|headless))/(?!index\\.ts$)',
      message: 'A face uses only the index.ts of the node and of its platform.',
    });
  }
  return { files: [`src/${ring}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default ts.config(
  { ignores: ['dist', 'test-builds', 'test-results', 'playwright-report'] },
  js.configs.recommended,
  ts.configs.strict,
  svelte.configs.recommended,
  {
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: {
      eqeqeq: 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  { files: ['**/*.svelte', '**/*.svelte.ts'], languageOptions: { parserOptions: { parser: ts.parser } } },
  {
    files: ['src/**/*.ts', 'workers/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'max-lines': ['error', { max: 400 }],
    },
  },
  importsOf('protocol', [], { hostFree: true }),
  importsOf('kernels', ['protocol'], { hostFree: true }),
  importsOf('node', ['protocol'], { hostFree: true }),
  importsOf('wallet', ['protocol', 'node'], { hostFree: true }),
  importsOf('net', ['protocol', 'node']),
  importsOf('platform', ['protocol', 'kernels', 'node', 'net', 'wallet']),
  importsOf('cli', ['node', 'platform', 'wallet'], { publicApiOnly: true }),
  importsOf('ui', ['node', 'platform', 'wallet'], { publicApiOnly: true }),
  {
    files: ['src/protocol/**'],
    rules: {
      'no-restricted-globals': ['error', 'crypto', 'performance', 'setTimeout', 'setInterval', 'fetch'],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: 'Time comes in as an argument.' },
        { object: 'Math', property: 'random', message: 'Randomness comes in as an argument.' },
      ],
    },
  },
  { files: ['tests/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
);
