// The scripts run before anything is installed, so they import only Node's own modules.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

export const inProject = (...path) => join(root, ...path);

/** A JSON file of the project, or undefined when there is none. */
export function readJson(...path) {
  const file = inProject(...path);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
}

export function fail(message, status = 1) {
  console.error(message);
  process.exit(status);
}

/** Runs a step to its end in the project's folder, printing to stderr. A failure ends this process too. */
export function runStep(command, args, options) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) fail(`Failed: ${[command, ...args].join(' ')}${error ? ` (${error.message})` : ''}`);
}

/** Becomes another Node program of the project. With no child process, signals and the exit status need no relay. */
export async function handOver(program, args) {
  process.argv = [process.execPath, inProject(program), ...args];
  await import(pathToFileURL(inProject(program)).href);
}

/**
 * Flags for a Node that lives for seconds. Node 20 spends up to half of such a life on optimising functions that will
 * hardly run again, so it is told to wait for hotter ones. Later versions have a cheaper compiler for those, and no such flag.
 */
export const SHORT_LIVED = parseInt(process.versions.node) === 20 ? ['--interrupt-budget=1500000'] : [];
