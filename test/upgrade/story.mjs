/** What happened to four pumps before each stored example was taken. The examples depend on it, so it must not change. */
import { Random } from '../../dist/extremes/random.js';

export const SETTINGS = { model: { window: 1024, acceptAfter: 'never' }, incidents: { silentAfter: 'never' } };
export const SCOPES = ['key', 'shared'];
export const LEAK = { id: 'temp:high', name: 'Cooling has failed' };
/** How far the flow of `worn` has moved for good. */
export const WEAR = -12;

const START = Date.UTC(2026, 0, 5);

/** A source of events, one a second for each key. `shift` is added to the healthy readings. */
export function pumps(seed) {
  const random = new Random(seed);
  const clocks = new Map();
  return (key, count, shift = {}) =>
    Array.from({ length: count }, () => {
      clocks.set(key, (clocks.get(key) ?? seed * 10_000) + 1);
      const load = random.normal();
      const healthy = {
        flow: 30 + 2 * load + 0.3 * random.normal(),
        amps: 12 + load + 0.15 * random.normal(),
        temp: 70 + random.normal(),
      };
      const readings = Object.entries(healthy).map(([name, value]) => [name, +(value + (shift[name] ?? 0)).toFixed(3)]);
      return { key, time: START + 1000 * clocks.get(key), ...Object.fromEntries(readings) };
    });
}

/**
 * `worn` ends with an accepted level, a named kind and an open incident. `parked` is muted and frozen, and `young` is
 * in its warm-up unless it shares a model.
 */
export async function tell({ send, command }) {
  const events = pumps(1);
  await send(events('worn', 1500));
  for (let time = 0; time < 3; time++) await send([...events('worn', 20, { temp: 15 }), ...events('worn', 150)]);
  await command('worn', { type: 'name-cluster', cluster: LEAK.id, name: LEAK.name });
  await send(events('worn', 50, { flow: WEAR }));
  await command('worn', { type: 'accept' });
  await send(events('worn', 300, { flow: WEAR }));
  await send(events('parked', 600));
  await command('parked', { type: 'mute' });
  await command('parked', { type: 'freeze' });
  await send(events('young', 100));
  await send(events('worn', 10, { flow: WEAR, temp: 15 }));
}
