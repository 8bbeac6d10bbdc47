import { ensureBuilt } from './lib/build.mjs';
import { handOver } from './lib/project.mjs';

await ensureBuilt();
await handOver('dist/cli/main.js', ['run', '--demo', ...process.argv.slice(2)]);
