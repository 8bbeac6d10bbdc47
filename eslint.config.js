import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The folders of `src/` that each one may import. `folder:types` allows its types alone; `cli` may import anything. */
const MAY_IMPORT = {
  extremes: [],
  detector: ['extremes'],
  simulator: ['extremes', 'detector:types'],
  formats: ['detector:types'],
  evidence: ['detector:types'],
  fleet: ['extremes', 'detector', 'evidence:types'],
  daemon: ['extremes', 'detector', 'formats', 'evidence', 'fleet'],
  adapters: ['daemon', 'formats', 'detector:types'],
  notify: ['daemon', 'formats', 'detector:types'],
  server: ['daemon', 'formats', 'detector', 'evidence', 'fleet', 'extremes', 'notify:types'],
  dashboard: ['extremes', 'server:types', 'detector:types', 'evidence', 'fleet:types'],
  library: ['detector', 'fleet', 'formats'],
  config: ['detector', 'formats', 'daemon', 'adapters', 'notify', 'server'],
};
const PURE = ['extremes', 'detector', 'evidence', 'fleet'];

const USE_CLOCK = 'Use the Clock that was passed in, so that tests can run this on virtual time.';
const CLOCK_READS = [
  'MemberExpression[object.name=Date][property.name=now]',
  'NewExpression[callee.name=Date][arguments.length=0]',
  'MemberExpression[object.name=AbortSignal][property.name=timeout]',
  'MemberExpression[object.name=process][property.name=/hrtime|uptime/]',
  'ImportSpecifier[imported.name=/^(setTimeout|setInterval|scheduler|performance)$/]',
  // It may only be a default.
  'MemberExpression[object.name=systemClock]',
];

function importRule(folder, allowed) {
  const patterns = [...Object.keys(MAY_IMPORT), 'cli']
    .filter((other) => other !== folder && !allowed.includes(other))
    .map((other) => ({
      // Durations are part of every folder's settings.
      regex: `^(\\.\\./)+${other}/(?!duration\\.js)`,
      allowTypeImports: allowed.includes(`${other}:types`),
      message: `src/${folder} may not depend on src/${other}: see docs/architecture.md.`,
    }));
  if (PURE.includes(folder)) patterns.push({ regex: '^node:', message: 'The core does no I/O.' });
  return {
    files: [`src/${folder}/**`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', '.cache', 'src/detector/kernel/compiled.ts'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } }, rules: { eqeqeq: 'error' } },
  {
    files: ['src/**/*.{ts,tsx}'],
    // AssemblyScript's compiler checks the types of the kernel.
    ignores: ['**/*.as.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  },
  Object.entries(MAY_IMPORT).map(([folder, allowed]) => importRule(folder, allowed)),
  {
    files: ['src/daemon/**', 'src/notify/**'],
    ignores: ['src/daemon/clock.ts'],
    rules: {
      'no-restricted-globals': [
        'error',
        ...['performance', 'setTimeout', 'setInterval'].map((name) => ({ name, message: USE_CLOCK })),
      ],
      'no-restricted-syntax': ['error', ...CLOCK_READS.map((selector) => ({ selector, message: USE_CLOCK }))],
    },
  },
  {
    files: PURE.map((folder) => `src/${folder}/**`),
    rules: {
      'no-restricted-globals': ['error', 'performance', 'process', 'setTimeout', 'setInterval', 'crypto'],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: 'The core reads no clock.' },
        { object: 'Math', property: 'random', message: 'Use a seeded generator.' },
      ],
    },
  },
);
