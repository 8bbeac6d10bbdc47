import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { pumps } from '../../daemon/support/events.js';
import { scratchFolder } from '../../support/folders.mjs';
import { startInProcess } from '../../support/in-process.js';
import { configFile, jsonLines, spawnDaemon, tailwatch } from '../../support/tailwatch.mjs';

export const EVENTS = pumps(1400);

const preload = (path) => ['--import', fileURLToPath(new URL(path, import.meta.url))];
export const DISK_FAULTS = preload('./disk-faults.mjs');
export const REFIT_FAULTS = preload('../../support/refit-faults.mjs');

const withoutId = (result) => ({ ...result, id: null });
let scored;

/** What `tailwatch score` makes of the events. Only the ids differ from the daemon's. */
export async function undisturbed() {
  scored ??= tailwatch(['score', '-'], { input: EVENTS.map((event) => `${JSON.stringify(event)}\n`).join('') });
  return jsonLines((await scored).stdout).map(withoutId);
}

/** One state folder, the daemons that run on it in turn, and the results that they have acknowledged. */
export class Site {
  dir = scratchFolder('state');
  results = [];
  daemon;

  /** `common` is configuration for all its daemons and commands. */
  constructor(readonly common = {}) {}

  async spawn(config, options) {
    const daemon = (this.daemon = await spawnDaemon(this.settings(config), options));
    onTestFinished(() => daemon.kill());
    return daemon;
  }

  async start(config, options) {
    return (await this.spawn(config, options)).ready();
  }

  /** Like `start`, but far cheaper, for a daemon that gets no signal. */
  async startInProcess(config) {
    const daemon = (this.daemon = await startInProcess(this.settings(config)));
    onTestFinished(() => daemon.stop());
    return daemon;
  }

  /** Sends the next events, up to the one numbered `end`. */
  async sendUpTo(end = EVENTS.length) {
    const answer = await this.daemon.post('/v1/events', EVENTS.slice(this.results.length, end));
    if (answer.status === 200) this.results.push(...answer.body.results.map(withoutId));
    return answer;
  }

  state(...args) {
    return tailwatch(['state', ...args, '--config', configFile({ ...this.common, state: { dir: this.dir } })]);
  }

  path(...parts) {
    return join(this.dir, ...parts);
  }

  async problem(code) {
    const find = async () => (await this.daemon.request('/readyz')).body.problems.find((found) => found.code === code);
    return this.daemon.until(`the problem ${code}`, find);
  }

  private settings({ state, ...config } = {}) {
    return { refit: { schedule: 'never' }, ...this.common, ...config, state: { dir: this.dir, ...state } };
  }
}
