import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SUPPORT_METHODS } from '../../src/extremes/index.js';
import { logistic, rowsOf } from '../extremes/samples.js';
import { scratchFolder } from '../support/folders.mjs';
import { tailwatch } from '../support/tailwatch.mjs';

const NAMES = ['flow', 'temp', 'load', 'volts', 'amps', 'noise'];
const rows = rowsOf(
  logistic(3000, 6, [
    [0, 1, 2],
    [3, 4],
  ]),
);
const csv = (lines, names = NAMES) => [names, ...lines].map((line) => `${line}\n`).join('');

const analyze = (args, input = csv(rows)) => tailwatch(['analyze', '-', ...args], { input });

async function analysis(args, input?) {
  const { code, stdout, stderr } = await analyze(['--json', ...args], input);
  expect(code, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

const heaviest = ({ groups }) =>
  groups
    .filter(({ features }) => features.length > 1)
    .slice(0, 2)
    .map(({ features }) => features.join('+'))
    .sort();

describe('tailwatch analyze', { timeout: 60_000 }, () => {
  it.each(SUPPORT_METHODS)('finds the planted groups with %s and no parameter', async (method) => {
    const result = await analysis(['--method', method]);
    expect(result).toMatchObject({ method, rows: 3000, partial: false });
    expect(heaviest(result)).toEqual(['flow+temp+load', 'volts+amps']);
  });

  it('prints a table with weights, and quotes a name that holds a comma', async () => {
    const { stdout } = await analyze(['--k', '40'], csv(rows, NAMES.with(4, '"amps, rms"')));
    expect(stdout).toMatch(/^clef, upper tails, k = 40: \d+ of 3000 rows are extreme\n\nweight +rows +features\n/);
    expect(stdout).toMatch(/ \d+\.\d% +\d+ {2}volts, "amps, rms"\n/);
  });

  it('sees one feature fall as another rises only when it looks at both tails', async () => {
    const opposed = csv(
      rows.map((row) => [-row[3], row[4]]),
      ['flow', 'temp'],
    );
    expect((await analyze(['--tails', 'lower'], opposed)).stdout).toContain('No features are extreme together.');
    const { groups } = await analysis(['--tails', 'both'], opposed);
    expect(groups[0]).toMatchObject({ features: ['flow', 'temp'], directions: ['low', 'high'] });
  });

  it('ranks each machine against itself, so that a hot one does not tie all features together', async () => {
    const fleet = rows.map((row, i) => (i % 10 ? ['cool', ...row] : ['hot', ...row.map((x) => 1e6 * x)]));
    expect(heaviest(await analysis([], csv(fleet, ['key', ...NAMES])))).toEqual(['flow+temp+load', 'volts+amps']);
  });

  it('takes features that come and go, under any name', async () => {
    const lines = rows.map((row, i) =>
      i % 5 ? `{"__proto__":${row[3]},"b":${row[4]}}` : `{"c":${row[5]},"b":${row[4]}}`,
    );
    expect(heaviest(await analysis([], lines.join('\n')))).toEqual(['b+__proto__']);
  });

  it('warns of long events, and counts each once with --decluster', async () => {
    const held = csv(rows.flatMap((row) => [row, row, row]));
    const [plain, merged] = [await analysis([], held), await analysis(['--decluster', '3'], held)];
    expect(plain.stderr).toContain('Extreme rows come in runs');
    expect([plain.rows, merged.rows]).toEqual([9000, 3000]);
    expect(heaviest(merged)).toEqual(['flow+temp+load', 'volts+amps']);
  });

  it.each([
    ['clef', 'Stability of their size'],
    ['muscle', 'MUSCLE criterion'],
  ])('writes a report for %s with its curves and anomalies', async (method, curve) => {
    const path = join(scratchFolder('analyze'), 'report.html');
    await analysis(['--method', method, '--report', path]);
    const page = readFileSync(path, 'utf8');
    expect(page).toContain(curve);
    expect(page).toMatch(/"label":"row \d+","kinds":\[\{"id":"volts\+amps"/);
  });

  it('prints the groups of a tiny file, with a warning', async () => {
    const { code, stdout, stderr } = await analyze([], csv(rows.slice(0, 3)));
    expect(code).toBe(0);
    expect(stdout).toContain('of 3 rows');
    expect(stderr).toContain('very few rows');
  });

  it('refuses a report that cannot be written before it does any work', async () => {
    const path = join(scratchFolder('analyze'), 'missing', 'report.html');
    const { code, stdout, stderr } = await analyze(['--report', path], csv(rows.slice(0, 3)));
    expect([code, stdout]).toEqual([2, '']);
    expect(stderr).toContain('report.html');
  });

  it.each([
    [['--method', 'pca'], 'Allowed choices are damex'],
    [['--k', '3000'], '--k must be less than the number of rows, 3000'],
    [['--epsilon', '0.1'], '--epsilon is for --method damex, not clef'],
    [['--min-kappa', '2'], 'between 0 and 1'],
  ])('refuses %j', async (args, message) => {
    expect(await analyze(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});
