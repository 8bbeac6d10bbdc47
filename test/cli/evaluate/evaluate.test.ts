import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { simulateFleet } from '../../../src/simulator/fleet.js';
import { scratchFolder } from '../../support/folders.mjs';
import { jsonLines, tailwatch } from '../../support/tailwatch.mjs';

const fleet = simulateFleet({ aircraft: 1, truth: true });
const events = Array.from({ length: 800 }, () => fleet.next().value);
const csv = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');
const evaluate = (args, rows = events) =>
  tailwatch(['evaluate', '-', '--label', 'label', ...args], { input: csv(rows) });

describe('tailwatch evaluate', () => {
  it('counts the same alerts as score', async () => {
    const measures = JSON.parse((await evaluate(['--json', '--train', '300'])).stdout);
    const scored = await tailwatch(['score', '-', '--ignore', 'label', '--train', '300'], { input: csv(events) });
    const alerts = jsonLines(scored.stdout).flatMap(({ anomaly }, i) => (anomaly ? events[i].label : []));
    expect(measures.falseAlarms).toBe(alerts.filter((label) => label === 0).length);
    expect(measures.recall * measures.events.anomalous).toBeCloseTo(alerts.filter((label) => label === 1).length);
    expect(measures).toMatchObject({ events: { measured: 500, warming: 300 }, episodesTotal: 2, episodesCaught: 2 });
    expect(measures.averagePrecision).toBeGreaterThan(0.9);
  });

  it('never shows the labels to the detector', async () => {
    const healthy = events.slice(0, 400).map((event, i) => ({ ...event, label: i >= 380 ? 1000 : 0 }));
    expect(JSON.parse((await evaluate(['--json'], healthy)).stdout).recall).toBeLessThan(0.3);
  });

  it('prints its figures and writes a report with the episodes', async () => {
    const report = join(scratchFolder('evaluate'), 'report.html');
    const { code, stdout } = await evaluate(['--report', report]);
    expect([code, stdout]).toEqual([0, expect.stringMatching(/Episodes caught +2 of 2/)]);
    expect(readFileSync(report, 'utf8')).toContain('oil_pressure:low+oil_temp:high');
  });

  it('gives no average precision when a sensor is taken for the label', async () => {
    const { stdout, stderr } = await evaluate(['--json', '--label', 'pitch']);
    expect(JSON.parse(stdout).averagePrecision).toBeNull();
    expect(stderr).toContain('Is this the right column?');
  });

  it('still counts episodes when every label is anomalous, and says why it cannot rank', async () => {
    const { code, stdout } = await evaluate(
      [],
      events.map((event) => ({ ...event, label: 1 })),
    );
    expect(code).toBe(0);
    expect(stdout).toMatch(/Average precision +n\/a +needs both normal and anomalous events/);
    expect(stdout).toMatch(/Episodes caught +1 of 1/);
  });

  it('refuses a report that it could not write before it does the work', async () => {
    const { code, stdout } = await evaluate(['--report', join(scratchFolder('evaluate'), 'absent', 'report.html')]);
    expect([code, stdout]).toEqual([2, '']);
  });

  it('says why there is nothing to measure', async () => {
    const short = await evaluate([], events.slice(0, 50));
    expect([short.code, short.stderr]).toEqual([2, expect.stringContaining('warm-up')]);
    const unknown = await evaluate(['--label', 'answer']);
    expect([unknown.code, unknown.stderr]).toEqual([2, expect.stringContaining('"answer"')]);
  });
});
