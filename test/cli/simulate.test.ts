import { describe, expect, it, onTestFinished } from 'vitest';
import { jsonLines, startDaemon, tailwatch } from '../support/tailwatch.mjs';

describe('tailwatch simulate', () => {
  it('prints the given number of events, the same for the same seed', async () => {
    const args = [
      'simulate',
      '--events',
      '5',
      '--aircraft',
      '2',
      '--interval',
      '2s',
      '--start',
      '2026-03-09',
      '--truth',
    ];
    const [first, second] = [await tailwatch(args), await tailwatch(args)];
    const events = jsonLines(first.stdout);
    expect(events).toHaveLength(5);
    expect(events[4]).toMatchObject({ key: 'TW-101', time: '2026-03-09T00:00:04.000Z', label: 0, fault: 'healthy' });
    expect(second.stdout).toBe(first.stdout);
  });

  it('numbers the flights with --flaws', async () => {
    const { stdout } = await tailwatch(['simulate', '--flaws', '--events', '6']);
    expect(jsonLines(stdout)[0].flight).toMatch(/^flight \d+$/);
  });

  it('flies whole flights with --flights', async () => {
    const { stdout } = await tailwatch(['simulate', '--flights', '--aircraft', '1', '--events', '900', '--truth']);
    const events = jsonLines(stdout);
    expect(events[0]).toMatchObject({ phase: 'parked', fan_speed: 0, label: 0 });
    expect(events.at(-1).altitude).toBeGreaterThan(8000);
  });

  it('feeds a daemon, which names the first fault', async () => {
    const daemon = await startDaemon({});
    onTestFinished(() => daemon.kill());
    const { code } = await tailwatch(['simulate', '--events', '410', '--aircraft', '1', '--to', daemon.url]);
    expect(code).toBe(0);
    const anomalies = await fetch(new URL('/v1/anomalies', daemon.url));
    expect(await anomalies.text()).toContain('"oil_pressure:low+oil_temp:high"');
  });

  it.each([
    ['--interval', '5', 'with its unit'],
    ['--start', '2026-03-09T10:00', 'with its zone'],
    ['--aircraft', '0', '1 or more'],
  ])('refuses %s %s', async (flag, value, reason) => {
    const { code, stderr } = await tailwatch(['simulate', '--events', '1', flag, value]);
    expect([code, stderr]).toEqual([2, expect.stringContaining(reason)]);
  });
});
