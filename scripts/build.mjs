import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, existsSync, statSync } from 'node:fs';

const run = (script, ...args) => execFileSync(process.execPath, [script, ...args], { stdio: ['ignore', 2, 2] });

// Types are checked by `npm run typecheck`.
run('node_modules/typescript/bin/tsc', '--noCheck');
cpSync('src', 'dist', { recursive: true, filter: (path) => statSync(path).isDirectory() || path.endsWith('.lua') });
if (existsSync('vite.config.js')) run('node_modules/vite/bin/vite.js', 'build', '--logLevel', 'warn');
if (existsSync('dist/cli/main.js')) chmodSync('dist/cli/main.js', 0o755);
