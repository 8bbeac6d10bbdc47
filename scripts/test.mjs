import { ensureBuilt } from './lib/build.mjs';
import { handOver } from './lib/project.mjs';

await ensureBuilt();
await handOver('node_modules/vitest/vitest.mjs', ['run', ...process.argv.slice(2)]);
