import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Random } from '../../src/extremes/random.js';
import { fileWith } from '../formats/helpers.js';
import { scratchFolder } from '../support/folders.mjs';
import { jsonLines, tailwatch } from '../support/tailwatch.mjs';
import { until } from '../support/until.mjs';

const FAULT_AT = 550;
const random = new Random(1);
const ROWS = Array.from({ length: 600 }, (_, i) => [
  new Date(1.7e12 + i * 1000).toISOString().slice(0, 19),
  30 + random.normal(),
  (i === FAULT_AT ? 200 : 80) + random.normal(),
]);
const csv = (rows) => `time,flow,temp\n${rows.join('\n')}\n`;
const FILE = fileWith(csv(ROWS));

function start(...args) {
  const child = spawn(process.execPath, ['dist/cli/main.js', ...args], { env: {} });
  onTestFinished(() => void child.kill());
  return child;
}

describe('tailwatch score', () => {
  it("prints one result a row, in order, and blames the fault's sensor", async () => {
    const { code, stdout, stderr } = await tailwatch(['score', FILE, '--train', '400'], { env: { TZ: 'Asia/Tokyo' } });
    const results = jsonLines(stdout);
    expect([code, stderr]).toEqual([
      0,
      'table with commas; key: none; time: time; 2 features: flow, temp; left out: none\n',
    ]);
    expect(results.map(({ id, time }) => [id, time])).toEqual(
      ROWS.map(([time], i) => [`row/${i + 1}`, `${time}.000Z`]),
    );
    expect(results.map(({ status }) => status)).toEqual(ROWS.map((_, i) => (i < 400 ? 'warming' : 'scored')));
    expect(results[FAULT_AT].anomaly).toBe(true);
    expect(results[FAULT_AT].contributors[0]).toMatchObject({ feature: 'temp', direction: 'high' });
  });

  it('gives the same results from gzipped JSON on standard input, and without the later rows', async () => {
    const json = ROWS.slice(0, 500).map(([time, flow, temp]) => JSON.stringify({ time, flow, temp }));
    const whole = await tailwatch(['score', FILE]);
    const part = await tailwatch(['score', '-'], { input: gzipSync(json.join('\n')) });
    expect(jsonLines(part.stdout)).toEqual(jsonLines(whole.stdout).slice(0, 500));
  });

  it('warns when no row is scored, and of a declared feature that is not there', async () => {
    const { code, stderr } = await tailwatch(['score', FILE, '--train', '5000', '--set', 'features.tmep.kind=counter']);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/not in the input: tmep\n.*no row was scored: --train/)]);
  });

  it('writes CSV', async () => {
    const lines = (await tailwatch(['score', FILE, '--format', 'csv'])).stdout.trimEnd().split('\n');
    expect([lines[0], lines.length]).toEqual([expect.stringMatching(/^id,key,time,status,score/), 601]);
    expect(lines[FAULT_AT + 1]).toMatch(/,true,.*temp:high/);
  });

  it('prints the results before a bad row, and then ends with status 2', async () => {
    const { code, stdout, stderr } = await tailwatch(['score', fileWith(csv(ROWS.with(500, ['soon', 1, 2])))]);
    expect([code, jsonLines(stdout).length]).toEqual([2, 500]);
    expect(stderr).toMatch(/^error: .*line 502: "soon" is not a time/m);
  });

  it.each([
    ['JSON', '{"x":1}\n{"x":2}\n'],
    ['CSV', 'x,y\n1,2\n3,4\n'],
  ])('answers %s on a pipe that stays open, and stops at a bad row', async (_, text) => {
    const child = start('score', '-');
    let output = '';
    child.stdout.on('data', (chunk) => (output += chunk));
    child.stdin.write(text);
    await until('two results', () => jsonLines(output).length === 2);
    child.stdin.write('oops\n');
    expect(await once(child, 'exit')).toEqual([2, null]);
  });

  it('ends quietly when its reader has seen enough', async () => {
    const child = start('score', fileWith(`x\n${'1\n2\n'.repeat(50_000)}`));
    let stderr = '';
    child.stderr.on('data', (chunk) => (stderr += chunk));
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await once(child, 'close')).toEqual([0, null]);
    expect(stderr).not.toMatch(/error/i);
  });
});

describe('tailwatch fit', () => {
  const modelPath = () => join(scratchFolder('model'), 'pump.model');

  it('pools its files into a model that scores a new key from its first row, until the file is damaged', async () => {
    const [model, parts] = [modelPath(), [ROWS.slice(0, 250), ROWS.slice(250, 500)].map((rows) => fileWith(csv(rows)))];
    expect(await tailwatch(['fit', ...parts, '--out', model])).toMatchObject({ code: 0, stdout: '' });
    const score = () => tailwatch(['score', fileWith(csv(ROWS.slice(FAULT_AT - 3))), '--model', model]);
    const results = jsonLines((await score()).stdout);
    expect(results[0]).toMatchObject({ status: 'scored', anomaly: false });
    expect(results[3].anomaly).toBe(true);

    writeFileSync(model, readFileSync(model).subarray(0, -1));
    expect(await score()).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('checksum does not match'),
    });
  });

  it('warns of a thin model, and when that is used on other sensors', async () => {
    const model = modelPath();
    const fitted = await tailwatch(['fit', fileWith(csv(ROWS.slice(0, 40))), '--out', model]);
    const scored = await tailwatch(['score', fileWith('rpm,temp\n1,80\n'), '--model', model]);
    expect(fitted.stderr).toMatch(/warning: a model of fewer than/);
    expect(scored.stderr).toMatch(/has not learned rpm; it knows flow, temp/);
  });

  it('refuses too few rows, and never replaces its input', async () => {
    const short = fileWith(csv(ROWS.slice(0, 3)));
    expect(await tailwatch(['fit', short, '--out', modelPath()])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('too few'),
    });
    expect(await tailwatch(['fit', FILE, '--out', FILE])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('its own input'),
    });
  });
});
