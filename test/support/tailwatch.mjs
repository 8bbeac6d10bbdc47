import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SHORT_LIVED } from '../../scripts/lib/project.mjs';
import { Child } from './child.mjs';
import { scratchFolder } from './folders.mjs';
import { freePort, LOOPBACK } from './ports.mjs';

const BIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** The caller's own settings must not configure the product under test. Extra certificates also slow every start. */
const CALLERS_OWN = /^(TAILWATCH_|NODE_EXTRA_CA_CERTS$)/;
const inherited = () => Object.fromEntries(Object.entries(process.env).filter(([name]) => !CALLERS_OWN.test(name)));

/** The benchmarks start daemons here too, and must measure them as users run them. */
const NODE_FLAGS = process.env.VITEST ? SHORT_LIVED : [];

const launch = (args, { env, nodeArgs = [], ...options } = {}) => [
  process.execPath,
  [...NODE_FLAGS, ...nodeArgs, BIN, ...args],
  { ...options, env: { ...inherited(), ...env } },
];

/** Runs a command of the built product to its end. Options: `input`, `env`, `cwd`, `nodeArgs`. */
export async function tailwatch(args, options) {
  const child = new Child(...launch(args, options));
  const { code } = await child.exited;
  return { code, stdout: child.stdout, stderr: child.stderr };
}

/** Writes a configuration file and returns its path. */
export function configFile(config) {
  const file = join(scratchFolder('config'), 'tailwatch.yaml');
  writeFileSync(file, JSON.stringify(config));
  return file;
}

export function jsonLines(text) {
  const whole = text.slice(0, text.lastIndexOf('\n') + 1).split('\n');
  return whole.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line));
}

/** Adds the ways to watch and ask a daemon to a subclass of `Watched`. */
export const withDaemonClient = (Base) =>
  class extends Base {
    url;

    get logs() {
      return jsonLines(this.stderr);
    }

    /** Waits for a log line that matches, and returns it. */
    logged(pattern) {
      return this.until(`a log line like ${pattern}`, () =>
        this.logs.find((line) => pattern.test(JSON.stringify(line))),
      );
    }

    /** `{ status, body }`. The body is parsed when it is JSON. */
    async request(path, options) {
      const response = await fetch(this.url + path, options);
      const isJson = response.headers.get('content-type')?.includes('json');
      return { status: response.status, body: await (isJson ? response.json() : response.text()) };
    }

    post(path, body, headers) {
      const json = { 'content-type': 'application/json', ...headers };
      return this.request(path, { method: 'POST', headers: json, body: JSON.stringify(body) });
    }

    /** The sum of a metric's series, or of those that have the given labels. */
    async metric(name, labels = {}) {
      const wanted = Object.entries(labels).map(([label, value]) => `${label}="${value}"`);
      const lines = (await this.request('/metrics')).body.split('\n');
      return lines
        .filter((line) => line.split(/[{ ]/)[0] === name && wanted.every((label) => line.includes(label)))
        .reduce((sum, line) => sum + Number(line.slice(line.lastIndexOf(' '))), 0);
    }

    async ready() {
      await this.until('the daemon is ready', async () => (await this.request('/readyz')).status === 200);
      return this;
    }
  };

/** A running `tailwatch run`. */
export class Daemon extends withDaemonClient(Child) {
  dispose() {
    return this.kill();
  }
}

/**
 * Starts the built daemon on a free port, with `config` as its file and a new working folder, and does not wait for it.
 * Options: `args`, `env`, `cwd`, `nodeArgs`.
 */
export async function spawnDaemon(config = {}, { args = [], cwd = scratchFolder('daemon'), ...options } = {}) {
  const port = config.http?.port ?? (await freePort());
  const file = configFile({ ...config, http: { ...config.http, port } });
  const daemon = new Daemon(...launch(['run', '--config', file, ...args], { cwd, ...options }));
  daemon.url = `http://${LOOPBACK}:${port}`;
  return daemon;
}

/** Like `spawnDaemon`, but waits until it is ready. */
export const startDaemon = async (config, options) => (await spawnDaemon(config, options)).ready();
