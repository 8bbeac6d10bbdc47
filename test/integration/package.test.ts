import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import { output } from '../support/child.mjs';
import { scratchFolder } from '../support/folders.mjs';
import { jsonLines } from '../support/tailwatch.mjs';
import { flight, launch, servesDashboard } from '../support/launch.js';
import { freshCopy, inProject, shellEnvironment } from '../support/project.js';

const env = shellEnvironment();
/** One user's project serves both ways, so that the dependencies are fetched once. */
const cwd = scratchFolder('user');
const bin = join(cwd, 'node_modules/.bin/tailwatch');

async function tarball() {
  const folder = scratchFolder('pack');
  const name = await output('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: inProject(), env });
  return join(folder, name.trim());
}

async function gitUrl() {
  const clone = freshCopy();
  const git = (...args) =>
    output('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], { cwd: clone });
  await git('init');
  await git('add', '.');
  await git('commit', '--no-gpg-sign', '--message', 'The working tree');
  return `git+${pathToFileURL(clone)}`;
}

describe.each([
  ['a tarball', tarball],
  ['a git URL', gitUrl],
])('the package, installed from %s', (_, source) => {
  beforeAll(async () => {
    for (const path of [bin, join(cwd, 'node_modules/tailwatch')]) rmSync(path, { recursive: true, force: true });
    writeFileSync(join(cwd, 'package.json'), '{}');
    await output('npm', ['install', '--no-audit', '--no-fund', await source()], { cwd, env });
  });

  it('scores a file', async () => {
    const input = flight()
      .map((event) => JSON.stringify(event))
      .join('\n');
    const results = jsonLines(await output(bin, ['score', '-'], { cwd, env, input }));
    expect(results).toHaveLength(600);
    expect(results.some(({ cluster }) => cluster?.id)).toBe(true);
  });

  it('runs the demo, with its workers and its page', async () => {
    const daemon = await launch([bin, 'run', '--demo'], { cwd, env });
    await daemon.until('an anomaly', () => daemon.metric('tailwatch_anomalies_total'));
    // The demo's own fleet is slow to reach the first refit in a worker.
    await daemon.post(
      '/v1/events',
      flight().map((event) => ({ ...event, key: 'guest' })),
    );
    await daemon.until('a refit', () => daemon.metric('tailwatch_refits_total', { outcome: 'fitted' }));
    expect(await servesDashboard(daemon)).toBe(true);
    expect(await daemon.stop()).toMatchObject({ code: 0 });
  });

  it('is a library with types', async () => {
    const program = "import { Detector } from 'tailwatch'; console.log(new Detector() instanceof Detector)";
    expect(await output('node', ['--input-type=module', '--eval', program], { cwd, env })).toBe('true\n');
    expect(existsSync(join(cwd, 'node_modules/tailwatch/dist/index.d.ts'))).toBe(true);
  });

  it('has every Lua script', () => {
    const scripts = (folder) =>
      readdirSync(folder, { recursive: true })
        .filter((file) => file.endsWith('.lua'))
        .sort();
    expect(scripts(inProject('src'))).not.toEqual([]);
    expect(scripts(join(cwd, 'node_modules/tailwatch/dist'))).toEqual(scripts(inProject('src')));
  });
});
