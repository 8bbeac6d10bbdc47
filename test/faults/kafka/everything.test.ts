import { expect, it } from 'vitest';
import { withoutRepeats } from '../../daemon/support/events.js';
import { receiver } from '../../notify/support.js';
import { describeWith } from '../../support/needs.mjs';
import { until } from '../../support/until.mjs';
import { Drill, FREQUENT_CHECKPOINTS, SHORT_SESSION } from './drill.js';

const KEYS = 4;

/** One reading a message. The last row of each key will lack some, so it waits until the key is found silent. */
const readings = ({ key, time, ...sensors }) =>
  Object.entries(sensors).map(([sensor, value]) => ({ key, time, sensor, value }));

const SETUPS = {
  'scope shared': { settings: { model: { scope: 'shared' } }, messagesOf: (event) => [event] },
  'row assembly': { settings: { input: { sensor: 'sensor', value: 'value' } }, messagesOf: readings },
  repartitioning: { keyless: true, messagesOf: (event) => [event] },
};

describeWith(['kafka', 'redis'], 'results, dead letters, silences and notices outlive kills', () => {
  it.concurrent.for(Object.keys(SETUPS))('with %s', async (setup, context) => {
    let [up, sent] = [false, 0];
    const hook = await receiver(() => (up ? 200 : 503), context);
    const { settings, messagesOf, keyless } = SETUPS[setup];
    const drill = await Drill.open(context, {
      keys: KEYS,
      partitions: keyless ? 3 : 2,
      keyless,
      // A daemon that repartitions takes what is dated before its first start for history.
      start: Date.now() - (keyless ? 0 : 1_500_000),
      settings: { ...settings, incidents: { silentAfter: '5s' } },
      messagesOf: (event) => [...messagesOf(event), ...(++sent % 250 === 0 ? [`{"flow": ${sent}`] : [])],
    });
    const notify = { webhook: { url: hook.url }, groupWait: '0s', fleetKeys: 'never', dashboardUrl: hook.url };
    const steady = { ...FREQUENT_CHECKPOINTS, notify };
    const config = { ...SHORT_SESSION, ...steady };
    const { oracle, topics } = drill;
    const silences = async () => withoutRepeats(await topics.readJson(topics.incidents)).filter(isSilence).length;
    // Whatever was in the topic at the first start would be history.
    await (await drill.startInProcess(steady)).stop();

    for (const spell of [1, 2]) {
      await drill.feed(450);
      while (!oracle.calm) await drill.feed(10);
      await drill.feed(1, { most: 3 });
      const busy = await drill.spawn(config);
      await busy.until('the first results', () => busy.metric('tailwatch_events_total'), { interval: 100 });
      await busy.kill();

      const idle = await drill.spawn(config);
      await until('every key is silent', async () => (await silences()) === spell * KEYS);
      oracle.apply('silence');
      await idle.kill();
      up = true;
    }

    await drill.startInProcess(steady);
    await drill.expectUndisturbedResults();
    await drill.expectDeadLetters();
    const faults = oracle.incidents.filter(({ type, state }) => type === 'anomaly' && state === 'closed');
    const told = () =>
      withoutRepeats(
        hook.taken.map(({ body }) => body),
        ({ delivery }) => delivery,
      ).filter(isFault);
    await until(
      'the end of each fault is told',
      () => told().filter(({ closedAt }) => closedAt).length >= faults.length,
    );
    expect(byId(told().filter(({ closedAt }) => closedAt))).toMatchObject(byId(faults));
    expect(new Set(told().map(({ id }) => id)).size).toBe(faults.length);
  });
});

const isSilence = ({ type, state }) => type === 'silence' && state === 'opened';
const isFault = ({ type }) => type === 'anomaly';
const byId = (incidents) => incidents.toSorted((a, b) => a.id.localeCompare(b.id));
