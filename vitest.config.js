import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

/** Folders of `test/` whose tests start processes. Everything else is a unit test. */
const SYSTEM = ['integration', 'faults', 'browser', 'deployment'];

// Tests wait on conditions, so a time limit only has to end a hang, even on a busy machine.
const project = (name, limit, files) => ({ test: { name, testTimeout: limit, hookTimeout: limit, ...files } });
const testsIn = (folder) => `test/${folder}/**/*.test.ts`;

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.mjs',
    maxWorkers: availableParallelism(),
    projects: [
      project('unit', 60_000, { include: ['test/**/*.test.ts'], exclude: SYSTEM.map(testsIn) }),
      ...SYSTEM.map((name) => project(name, 300_000, { include: [testsIn(name)], maxConcurrency: 3 })),
    ],
  },
});
