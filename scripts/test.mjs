import { ensureBuilt } from './lib/build.mjs';
import { handOver } from './lib/project.mjs';

const args = process.argv.slice(2);
// The checks of the chart and the image need Helm and Kubernetes, and run only when they are asked for.
if (!args.some((arg) => /^--project|deployment/.test(arg))) args.unshift('--project=!deployment');

await ensureBuilt();
await handOver('node_modules/vitest/vitest.mjs', ['run', '--mode=built', ...args]);
