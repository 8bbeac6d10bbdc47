import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { inProject } from './scripts/lib/project.mjs';

/** Folders of `test/` whose tests start processes. Everything else is a unit test. */
const SYSTEM = ['integration', 'faults', 'browser', 'deployment'];

const testsIn = (folder) => `test/${folder}/**/*.test.ts`;

// Tests wait on conditions, so a time limit only has to end a hang, even on a busy machine.
// The files of a project share their workers, since loading the product again costs more than most files' tests.
const common = (name, limit) => ({ name, testTimeout: limit, hookTimeout: limit, isolate: false });

const unit = {
  test: {
    ...common('unit', 60_000),
    include: ['test/**/*.test.ts'],
    exclude: SYSTEM.map(testsIn),
    restoreMocks: true,
    unstubEnvs: true,
  },
};

/** These test the built product, so what they import of the source comes from `dist/` too, and Node loads it as it is. */
const system = (name) => ({
  resolve: { alias: [{ find: /^(\.\.\/)+src\//, replacement: `${inProject('dist')}/` }] },
  test: {
    ...common(name, 300_000),
    include: [testsIn(name)],
    maxConcurrency: 3,
    server: { deps: { external: [/\/dist\//] } },
  },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.mjs',
    // Many tests wait for a server, which leaves a core free for one more.
    maxWorkers: availableParallelism() + 1,
    projects: [unit, ...SYSTEM.map(system)],
  },
});
