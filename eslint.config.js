import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** Each folder of src/ may import only the folders before it. */
const LAYERS = [
  'numeric',
  'units',
  'stats',
  'queue',
  'models',
  'forecast',
  'admission',
  'ingest',
  'pipeline',
  'runtime',
  'config',
  'planning',
  'kafka',
  'store',
  'sources',
  'web',
  'service',
  'cli',
];
const PURE = LAYERS.slice(0, LAYERS.indexOf('ingest'));

/** Each of these libraries is used by one folder alone. */
const LIBRARY_HOMES = { kafkajs: 'kafka', ioredis: 'store' };

function layerRule(layer, index) {
  const later = LAYERS.slice(index + 1);
  const patterns = [{ regex: '^(\\.\\./)+index\\.js$', message: 'index.ts is for users of the library.' }];
  if (later.length > 0) {
    patterns.push({
      regex: `^(\\.\\./)+(${later.join('|')})/`,
      message: `${layer}/ may import only the layers before it.`,
    });
  }
  for (const [library, home] of Object.entries(LIBRARY_HOMES)) {
    if (layer !== home) patterns.push({ regex: `^${library}`, message: `Only ${home}/ uses ${library}.` });
  }
  if (PURE.includes(layer)) {
    patterns.push({
      regex: '^(node:|rxjs|prom-client|fastify|pino)',
      message: `${layer}/ does no I/O.`,
    });
  }
  return { files: [`src/${layer}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist/', '.cache/', 'src/numeric/kernel-code.ts'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  {
    // The compiler knows the browser's globals for the sake of one folder.
    files: ['src/**/*.ts'],
    ignores: ['src/web/browser/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        'window',
        'document',
        'history',
        'location',
        'name',
        'length',
        'origin',
        'event',
        'status',
        'open',
        'close',
        'stop',
        'top',
      ],
    },
  },
  ...LAYERS.map(layerRule),
);
