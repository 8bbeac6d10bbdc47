import { readdirSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../support/folders.mjs';
import { spawnDaemon } from '../support/tailwatch.mjs';

it('the demo points to the dashboard, shows labelled anomalies and two flawed aircraft, and starts afresh after a kill', async () => {
  const dir = scratchFolder('demo');
  const start = async () => {
    const demo = await spawnDaemon({ state: { dir } }, { args: ['--demo'] });
    onTestFinished(() => demo.kill());
    return demo;
  };
  const killed = await start();
  await killed.until('events are scored', () => killed.metric('tailwatch_events_total', { status: 'scored' }));
  expect(await killed.kill()).toMatchObject({ signal: 'SIGKILL' });

  const demo = await start();
  await demo.until('an anomaly', () => /TW-1\d\d +anomaly +score [\d.]+ +\w+:(high|low)/.test(demo.stdout));
  expect(demo.stdout).toMatch(/TW-105 +warning +[a-z ]+: oil_pressure/);
  expect(demo.stdout).toMatch(/TW-106 +warning +unlike its sisters: exhaust_temp/);
  expect(demo.stdout.match(/warning/g)).toHaveLength(2);
  expect(demo.stdout).toContain(`Dashboard: ${demo.url}/`);
  expect(await demo.metric('tailwatch_events_total', { status: 'skipped' })).toBe(0);
  expect(await demo.stop('SIGINT')).toMatchObject({ code: 0 });
  expect(readdirSync(dir)).toHaveLength(1);
});
