import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { washer } from '../detector/support/machines.js';
import { scratchFolder } from '../support/folders.mjs';
import { startDaemon, tailwatch } from '../support/tailwatch.mjs';

const WORDS = ['idle', 'heat', '<b>rinse</b>', 'spin'];
const events = washer(1, WORDS, 1, (i) => (i >= 1980 ? { says: 2, draws: 3 } : null))
  .slice(0, 2000)
  .map(({ time, programme, power }) => ({ time, programme, power }));

it('the daemon pages for a power that is wrong for the declared state, and says why', async () => {
  const daemon = await startDaemon({ features: { programme: { kind: 'state' } } });
  onTestFinished(() => daemon.kill());
  const { results } = (await daemon.post('/v1/events', events)).body;
  const anomalies = results.filter(({ anomaly }) => anomaly).length;
  expect((await daemon.request('/readyz')).body.problems).toEqual([]);
  expect((await daemon.request('/v1/keys/default')).body.incident).toMatchObject({
    openedBecause: 'gross',
    learning: 'sensor-fault',
    contributors: [{ feature: 'power', direction: 'high' }],
  });

  const lines = (await daemon.request('/metrics')).body.split('\n');
  const counted = (name, reason = '') =>
    lines
      .filter((line) => line.startsWith(`tailwatch_${name}_decisions_total{reason="${reason}`))
      .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  expect([counted('learning'), counted('paging')]).toEqual([2000 - 256, anomalies]);
  expect(counted('learning', 'sensor-fault')).toBeGreaterThan(0);
  expect(counted('paging', 'already-open')).toBeGreaterThan(0);
});

it('score reads such a state from a column of words, with no warning', async () => {
  const file = join(scratchFolder(), 'washer.csv');
  writeFileSync(file, ['time,programme,power', ...events.map((event) => Object.values(event).join())].join('\n'));
  const { stdout, stderr } = await tailwatch(['score', file, '--set', 'features.programme.kind=state']);
  expect(stderr).not.toContain('warning');
  expect(JSON.parse(stdout.trim().split('\n').at(-1))).toMatchObject({
    anomaly: true,
    contributors: [{ feature: 'power' }],
  });
});
