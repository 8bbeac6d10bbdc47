import { expect, it } from 'vitest';
import { scratchFolder } from '../../support/folders.mjs';
import { describeWith } from '../../support/needs.mjs';
import { until } from '../../support/until.mjs';
import { checkpointsOf, Drill, FREQUENT_CHECKPOINTS, preload, SHORT_SESSION } from './drill.js';

const KILLED = { signal: 'SIGKILL' };
/** A refit shows in the results only once faults have recurred. */
const UNTIL_FAULTS_RECUR = 900;

describeWith(['kafka', 'redis'], 'nothing is lost or counted twice', () => {
  it.concurrent.for([
    ['before publish', {}],
    ['after publish', {}],
    ['before commit', {}],
    ['after commit', {}],
    ['before stage', FREQUENT_CHECKPOINTS],
    ['before seal', FREQUENT_CHECKPOINTS],
    ['after seal', FREQUENT_CHECKPOINTS],
    ['after merge', FREQUENT_CHECKPOINTS],
  ])('with kill -9 %s', async ([step, config], context) => {
    const drill = await Drill.open(context);
    await drill.feed(404);
    const doomed = await drill.start({ ...SHORT_SESSION, ...config }, preload('kill-at', { KILL_AT: step }));
    await drill.caughtUp();

    doomed.signal('SIGUSR2');
    await until('the kill is armed', () => doomed.stdout.includes('armed'));
    await drill.feed(150);
    expect(await doomed.exited).toMatchObject(KILLED);
    const committed = await drill.topics.committed();

    await drill.feed(150);
    await drill.startInProcess();
    const { repeats } = await drill.expectUndisturbedResults({ committed });
    if (step === 'after publish' || step === 'before commit') expect(repeats).toBeGreaterThan(0);
  });

  it.concurrent('with kill -9 during a refit', async (context) => {
    const drill = await Drill.open(context);
    await drill.withHistory(100);
    await drill.feed(UNTIL_FAULTS_RECUR);
    const config = { ...SHORT_SESSION, ...FREQUENT_CHECKPOINTS };
    const doomed = await drill.spawn(config, preload('refit-faults', { REFIT_FAULT: 'kill' }));
    expect(await doomed.exited).toMatchObject(KILLED);

    await drill.startInProcess();
    await drill.expectUndisturbedResults();
  });

  it.concurrent("with kill -9 just after an operator's commands", async (context) => {
    const drill = await Drill.open(context);
    await drill.feed(405);
    const doomed = await drill.start(SHORT_SESSION);
    await drill.caughtUp();

    for (const [command, key] of [
      ['mute', 'TW-101'],
      ['accept', 'TW-102'],
    ]) {
      expect((await doomed.post(`/v1/keys/${key}/${command}`, {})).status).toBe(200);
      drill.oracle.apply(command, key);
    }
    await doomed.kill();

    await drill.feed(200);
    await drill.startInProcess();
    await drill.expectUndisturbedResults();
    expect(drill.oracle.results.some(({ muted }) => muted)).toBe(true);
  });

  it.concurrent('with kill -9 just after a scheduled refit', async (context) => {
    const drill = await Drill.open(context, { partitions: 1 });
    await drill.withHistory(450);
    const doomed = await drill.start({ ...SHORT_SESSION, refit: { schedule: '* * * * * *' } });
    await doomed.until('the refit is checkpointed', () => checkpointsOf(doomed));
    drill.oracle.apply('refit');
    await doomed.kill();

    await drill.feed(UNTIL_FAULTS_RECUR);
    await drill.startInProcess();
    await drill.expectUndisturbedResults();
  });

  it.concurrent('with kill -9 when the state is in a folder and not in Redis', async (context) => {
    const drill = await Drill.open(context);
    const config = { ...SHORT_SESSION, redis: null, state: { dir: scratchFolder(), checkpointEvery: '200ms' } };
    await drill.feed(404);
    const doomed = await drill.start(config);
    await drill.caughtUp();
    await drill.feed(200);
    await doomed.kill();

    await drill.start(config);
    await drill.expectUndisturbedResults();
  });

  it.concurrent('and nothing is repeated, with SIGTERM in the midst of a backlog', async (context) => {
    const drill = await Drill.open(context);
    await drill.feed(2500);
    const first = await drill.start();
    await first.until('results flow', () => first.metric('tailwatch_events_total'), { interval: 10 });
    expect(await first.stop('SIGTERM')).toMatchObject({ code: 0 });

    await drill.feed(100);
    await drill.start();
    expect(await drill.expectUndisturbedResults()).toEqual({ repeats: 0 });
  });

  it.concurrent('and the partitions are kept, when a fit outlasts the session timeout', async (context) => {
    const drill = await Drill.open(context, { partitions: 1 });
    await drill.feed(UNTIL_FAULTS_RECUR);
    const started = Date.now();
    const slowFit = preload('refit-faults', { REFIT_FAULT: 'slow:12000' });
    const daemon = await drill.start({ kafka: { sessionTimeout: '8s' } }, slowFit);

    expect(await drill.expectUndisturbedResults()).toEqual({ repeats: 0 });
    expect(Date.now() - started, 'the partition waited for the fit').toBeGreaterThan(12_000);
    expect(daemon.logs.filter(({ msg }) => msg === 'Assigned')).toHaveLength(1);
  });
});
