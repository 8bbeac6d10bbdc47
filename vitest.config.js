import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { inProject, SHORT_LIVED } from './scripts/lib/project.mjs';

/** Folders of `test/` whose tests start processes. Everything else is a unit test. */
const SYSTEM = ['integration', 'faults', 'browser', 'deployment'];

const testsIn = (folder) => `test/${folder}/**/*.test.ts`;

// Tests wait on conditions, so a time limit only has to end a hang, even on a busy machine.
// The files of a project share their workers, since loading the product again costs more than most files' tests.
const common = (name, limit) => ({
  name,
  testTimeout: limit,
  hookTimeout: limit,
  isolate: false,
  execArgv: SHORT_LIVED,
});

const PROJECTS = [
  {
    ...common('unit', 60_000),
    include: ['test/**/*.test.ts'],
    exclude: SYSTEM.map(testsIn),
    restoreMocks: true,
    unstubEnvs: true,
  },
  ...SYSTEM.map((name) => ({ ...common(name, 300_000), include: [testsIn(name)], maxConcurrency: 3 })),
];

/** What the tests import of the source comes from `dist/`, which Node loads as it is and runs faster. */
const onBuild = (test) => ({
  resolve: { alias: [{ find: /^(\.\.\/)+src\/(?!dashboard)/, replacement: `${inProject('dist')}/` }] },
  test: { ...test, server: { deps: { external: [/\/dist\//] } } },
});

// `npm test` has just built, and says so with the mode. Without it, unit tests read the source, as an editor expects.
export default defineConfig(({ mode }) => ({
  test: {
    globalSetup: 'test/support/global-setup.mjs',
    // Many tests wait for a server, so more files than cores keep the cores busy.
    maxWorkers: availableParallelism() + 2,
    projects: PROJECTS.map((test) => (test.name === 'unit' && mode !== 'built' ? { test } : onBuild(test))),
  },
}));
