import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { inProject, root } from '../../scripts/lib/project.mjs';
import { output } from './child.mjs';
import { scratchFolder } from './folders.mjs';
import { which } from './tools.mjs';

export { inProject };

export const readText = (path) => readFileSync(inProject(path), 'utf8');
export const readYaml = (path) => parse(readText(path), { merge: true });

/** Runs a tool in the project's folder, and returns its output. It fails when the tool does. */
export const tool = (name, args, options = {}) => output(which(name), args, { cwd: root, ...options });

/** The environment of a user's shell, with nothing of the npm and vitest that run these tests. */
export function shellEnvironment() {
  const ours = /^(TAILWATCH_|VITEST|NODE_ENV$|npm_(?!config_(registry|cache|userconfig)$))/;
  const inherited = Object.entries(process.env).filter(([name]) => !ours.test(name));
  const PATH = process.env.PATH.split(':').filter((folder) => !folder.includes('node_modules/.bin'));
  return { ...Object.fromEntries(inherited), PATH: PATH.join(':'), npm_config_prefer_offline: 'true' };
}

/** The working tree as a fresh clone would have it, with nothing installed or built. */
export function freshCopy() {
  const copy = scratchFolder('clone');
  const left = ['.git', ...readText('.gitignore').split('\n')];
  for (const name of readdirSync(root).filter((name) => !left.includes(name))) {
    cpSync(inProject(name), `${copy}/${name}`, { recursive: true, verbatimSymlinks: true });
  }
  return copy;
}
