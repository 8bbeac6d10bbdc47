import { existsSync, readdirSync } from 'node:fs';
import { ensureBuilt } from './lib/build.mjs';
import { fail, handOver, inProject } from './lib/project.mjs';

const mainOf = (name) => `bench/${name}/main.mjs`;
const names = readdirSync(inProject('bench')).filter((name) => existsSync(inProject(mainOf(name))));
const [name, ...args] = process.argv.slice(2);
if (!names.includes(name)) fail(`Usage: node scripts/bench.mjs ${names.join('|')} [arguments]`, 2);

await ensureBuilt();
await handOver(mainOf(name), args);
