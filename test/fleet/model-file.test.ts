import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fan } from '../detector/support/streams.js';
import { scratchFolder } from '../support/folders.mjs';
import { startInProcess } from '../support/in-process.js';
import { tailwatch } from '../support/tailwatch.mjs';
import { until } from '../support/until.mjs';

test('the daemon gives up a model.file that does not fit a key, and says so', async () => {
  const file = join(scratchFolder(), 'fan.model');
  const input = fan({ events: 600 }).map((event) => JSON.stringify(event));
  const { code, stderr } = await tailwatch(['fit', '-', '--out', file], { input: input.join('\n') });
  expect(code, stderr).toBe(0);
  const daemon = await startInProcess({ model: { file } });
  onTestFinished(() => daemon.stop());

  const tenth = ({ time, speed, power, heat }) => ({ time, speed: speed / 10, power: power / 10, heat: heat / 10 });
  const events = fan({ events: 40, seed: 2 });
  await daemon.post(
    '/v1/events',
    events.flatMap((event) => [
      { key: 'large', ...event },
      { key: 'small', ...tenth(event) },
    ]),
  );
  const get = async (path) => (await daemon.request(`/v1/${path}`)).body;
  await until('all are scored', async () => (await daemon.metric('tailwatch_events_total')) === 80);
  expect(await daemon.metric('tailwatch_events_total', { status: 'warming' })).toBe(40);
  expect(JSON.stringify(await get('status'))).toMatch(/model-misfit.*does not fit the key \\"small\\"/);
});
