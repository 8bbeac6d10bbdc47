import { expect, it } from 'vitest';
import { PATIENCE } from '../../support/monitoring.js';
import { describeWith } from '../../support/needs.mjs';
import { broken, HOUR, MINUTE, names, SECOND } from '../../support/plant.js';
import { until } from '../../support/until.mjs';
import { keysIn, MONITORING } from './pager.js';
import { Timeline } from './timeline.js';

const SHARED = { model: { scope: 'shared' } };

const resolutionOf = (time) => until('a page resolves', () => time.resolved()[0]);

describeWith(MONITORING, 'each real fault pages once, directly and through the rules', () => {
  it.concurrent('260 flights that end with the default settings are no incident', async (context) => {
    const time = await Timeline.open(context, { config: { ...SHARED, incidents: { silentAfter: 'auto' } } });
    await time.start();
    const [plant, flights] = [time.plant(1400), names('flight', 260)];
    // One takes off every five seconds, and flies for a minute.
    const aloft = (step) => flights.slice(Math.max(0, step - 11), step + 1);
    await time.send(Array.from({ length: 271 }, (_, step) => plant.run(aloft(step), 5)).flat());
    const probe = names('probe', 2);
    // A key that lived ten times as long as any flight is missed, and only after all of them have been judged.
    await time.pass(SECOND);
    await time.send(time.plant(1200).run(probe, 1200));
    await time.pass(5 * MINUTE);
    expect(time.incidents.map(({ key }) => key).sort()).toEqual(probe);
    for (const way of time.ways) {
      expect(time.fired(way)).toMatchObject([{ annotations: { summary: expect.stringMatching(/^2 keys/) } }]);
      expect(time.fired(way, 'tickets')).toEqual([]);
    }
  });

  it.concurrent('after 210 keys have ended, two live keys fail in turn', async (context) => {
    const config = { ...SHARED, incidents: { silentAfter: '6s' }, notify: { fleetKeys: 'never' } };
    const time = await Timeline.open(context, { config });
    await time.start();
    const [plant, live] = [time.plant(602), ['first', 'second']];
    await time.send([...plant.run(live, 600), ...plant.run(names('gone', 210), 2)]);
    await time.keepSending(20, () => plant.run(live, 1));
    const silences = 'min(tailwatch_open_incidents{type="silence"})';
    await until('the silences are scraped', async () => (await time.valuesOf(silences))[0] >= 210);
    for (const failing of [['first'], live]) {
      await time.keepSending(20, () => plant.run(live, 1, (key) => failing.includes(key) && { flow: -60 }));
    }
    for (const pages of await time.paged(2)) {
      expect(keysIn(pages)).toEqual(live);
      // The scrape has a `cluster` label of its own.
      expect(pages[0].annotations.summary).toMatch(/^first is anomalous: flow:low/);
    }
    const open = () => time.valuesOf('tailwatch_incident_open{type="anomaly", key="second"}');
    await context.expect.poll(open, PATIENCE).toEqual([1, 1]);
  });

  it.concurrent("a rule pages beside the key's own fault, and also from a log that is a day late", async (context) => {
    const rules = { dry: { feature: 'flow', below: 20 }, low: { feature: 'flow', below: 25, severity: 'warning' } };
    const classes = { pumps: { match: { key: 'pump*' } } };
    const time = await Timeline.open(context, { config: { rules, classes } });
    await time.start();
    const [today, yesterday] = [time.plant(605), time.plant(24 * 3600)];
    await time.send([...today.run(['pump'], 600), ...today.run(['pump'], 5, broken('pump'))]);
    await time.send([...yesterday.run(['log'], 60, broken('log')), ...yesterday.run(['log'], 120)]);
    await time.pass(30 * SECOND);
    const told = (alerts) =>
      alerts.map(({ labels }) => [labels.key, labels.class, labels.rule, labels.late].join()).sort();
    for (const way of time.ways) {
      expect(told(time.fired(way))).toEqual(['log,,dry,true', 'pump,pumps,,', 'pump,pumps,dry,']);
      expect(told(time.fired(way, 'tickets'))).toEqual(['log,,low,true', 'pump,pumps,low,']);
    }
  });

  it.concurrent('a fault while the daemon was down is one notice, marked as late', async (context) => {
    const time = await Timeline.open(context);
    const plant = time.plant(600);
    await time.start();
    await time.send(plant.run(['pump'], 600));
    await time.stop();
    await time.send([...plant.run(['pump'], 60, broken('pump')), ...plant.run(['pump'], 300)]);
    await time.pass(6 * MINUTE);
    await time.start();
    await time.pass(MINUTE);
    await time.paged(1);
    await resolutionOf(time);
    await time.stop();
    await time.start();
    for (const pages of await time.pagesBeforeSentinel(plant, 'pump', { warm: true })) {
      expect(pages).toMatchObject([
        { labels: { key: 'pump', late: 'true' }, annotations: { summary: expect.stringMatching(/^Late: /) } },
      ]);
    }
  });

  it.concurrent('four days of history page nobody, at a first start or when relearned', async (context) => {
    const time = await Timeline.open(context);
    const [plant, keys] = [time.plant(4 * 720, 2 * MINUTE), ['pump', 'retired']];
    const ending = (keys, healthy) => [...plant.run(keys, healthy), ...plant.run(keys, 8, broken(keys.at(-1)))];
    // One key stopped in mid-fault three days ago, and the other's last fault ended only minutes ago.
    const history = [ending(keys, 700), ...[400, 1000, 736].map((healthy) => ending(['pump'], healthy))];
    await time.send([...history.flat(), ...plant.run(['pump'], 12)]);
    await time.start();
    expect(time.incidents.filter(({ state }) => state === 'opened')).toHaveLength(4);
    expect(await time.pagesBeforeSentinel(time.plant(605), 'one')).toEqual([[], []]);

    await time.stop();
    time.loseCheckpoints();
    await time.start();
    const pages = await time.pagesBeforeSentinel(time.plant(605), 'two');
    expect(pages.map(keysIn)).toEqual([['one'], ['one']]);
  });

  it.concurrent('history that is sent to a running daemon pages nobody', async (context) => {
    const time = await Timeline.open(context);
    await time.start();
    const plant = time.plant(2000, HOUR / 20);
    await time.send(
      [600, 10, 600, 10, 780].flatMap((rounds) => plant.run(['pump'], rounds, broken(rounds === 10 && 'pump'))),
    );
    expect(await time.pagesBeforeSentinel(time.plant(605), 'live')).toEqual([[], []]);
    expect(time.incidents.filter(({ key, state }) => key === 'pump' && state === 'opened')).toHaveLength(2);
  });

  it.concurrent('30 keys that all stop are one critical alert, which ends when they are back', async (context) => {
    const time = await Timeline.open(context, { config: { incidents: { silentAfter: '5s' } } });
    await time.start();
    const [plant, keys] = [time.plant(30), names('pump', 30)];
    await time.send(plant.run(keys, 30));
    await time.pass(MINUTE);
    await time.paged(1);
    await time.keepSending(60, () => plant.run(keys, 1));
    await resolutionOf(time);
    for (const way of time.ways) {
      expect(time.fired(way)).toMatchObject([{ labels: { alertname: 'TailwatchFleetSilent', severity: 'critical' } }]);
      expect(time.fired(way, 'tickets')).toEqual([]);
    }
  });
});

describeWith(MONITORING, 'no page outlives its cause', () => {
  const ways = ['direct'];
  const closingOf = ({ incidents }, key) =>
    incidents.find((each) => each.key === key && each.type === 'anomaly' && each.state === 'closed');

  it.concurrent('when a key stops for good in mid-fault', async (context) => {
    const time = await Timeline.open(context, { ways, config: { incidents: { silentAfter: '10s' } } });
    await time.start();
    const plant = time.plant(605);
    await time.send([...plant.run(['pump'], 600), ...plant.run(['pump'], 5, broken('pump'))]);
    await time.pass(2 * MINUTE);
    expect(closingOf(time, 'pump')).toMatchObject({ resolution: 'silent' });
    expect((await resolutionOf(time)).annotations.resolution).toBe('the key stopped sending');
    await until('a ticket', () => time.fired('direct', 'tickets').length > 0);
    expect(time.fired('direct', 'tickets')).toMatchObject([{ labels: { alertname: 'TailwatchKeySilent' } }]);
  });

  it.concurrent('when input.key changes', async (context) => {
    const time = await Timeline.open(context, { ways });
    await time.start();
    const plant = time.plant(605);
    await time.send([...plant.run(['pump', 'calm'], 600), ...plant.run(['pump'], 5, broken('pump'))]);
    await time.pass(10 * SECOND);
    await time.paged(1);
    await time.stop();
    time.config = { input: { key: ['site', 'key'] }, incidents: { silentAfter: '1s' } };
    await time.start();
    await time.pass(MINUTE);
    expect(closingOf(time, 'pump')).toMatchObject({ resolution: 'rekeyed' });
    await resolutionOf(time);
    expect(time.incidents.filter(({ key, type }) => key === 'pump' && type === 'silence')).toEqual([]);
  });
});
