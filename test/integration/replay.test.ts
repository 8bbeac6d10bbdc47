import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { describeWith } from '../support/needs.mjs';
import { freePort, LOOPBACK } from '../support/ports.mjs';
import { sharedKafka } from '../support/services.mjs';
import { jsonLines, startDaemon, tailwatch } from '../support/tailwatch.mjs';
import { Topics } from '../support/topics.js';

const RECORDING = 'pump;date;flow\na;2026-03-09 10:00:00;1,5\nb;2026-03-09 10:00:01;NA\na;2026-03-09 10:00:02;2,5\n';
const EVENTS = [
  { key: 'a', time: '2026-03-09T10:00:00.000Z', flow: 1.5 },
  { key: 'b', time: '2026-03-09T10:00:01.000Z', flow: null },
  { key: 'a', time: '2026-03-09T10:00:02.000Z', flow: 2.5 },
];

const replay = (args, env) => tailwatch(['replay', '-', '--key', 'pump', ...args], { input: RECORDING, env });

describe('replay', () => {
  it('prints events in the default shape when no broker is set', async () => {
    const { code, stdout, stderr } = await replay([]);
    expect([code, jsonLines(stdout)]).toEqual([0, EVENTS]);
    expect(stderr).toContain('Sent 3 events to standard output');
  });

  it.for([
    [['--to', 'kafka'], '--brokers'],
    [['--to', 'localhost:9092'], 'Expected kafka, stdout or a URL'],
    [['--rate', '1', '--speed', '1'], 'cannot be used with'],
  ])('refuses %j', async ([args, complaint]) => {
    expect(await replay(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(complaint) });
  });

  it('posts to a daemon with its token, and says which variable holds one', async ({ onTestFinished }) => {
    const token = 'a-token-for-this-test';
    const daemon = await startDaemon({ http: { token } });
    onTestFinished(() => daemon.kill());

    const refused = await replay(['--to', daemon.url]);
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('TAILWATCH_HTTP_TOKEN') });
    expect((await replay(['--to', daemon.url], { TAILWATCH_HTTP_TOKEN: token })).code).toBe(0);
    expect(await daemon.metric('tailwatch_events_total')).toBe(3);
  });

  it('tries again when the daemon is busy', async ({ onTestFinished }) => {
    const bodies = [];
    const server = createServer(async (request, response) => {
      response.writeHead(bodies.push(await json(request)) === 1 ? 429 : 200).end();
    });
    await once(server.listen(0, LOOPBACK), 'listening');
    onTestFinished(() => void server.close());

    expect((await replay(['--to', `http://${LOOPBACK}:${server.address().port}`])).code).toBe(0);
    expect(bodies[1]).toEqual(bodies[0]);
    expect(bodies.slice(1).flat()).toEqual(EVENTS);
  });

  it.for([
    ['--to', 'http://'],
    ['--brokers', ''],
  ])('fails plainly when nothing listens at %s', async ([flag, scheme]) => {
    const { code, stderr } = await replay([flag, `${scheme}${LOOPBACK}:${await freePort()}`]);
    expect([code, stderr]).toEqual([1, expect.stringContaining('ECONNREFUSED')]);
    expect(stderr).not.toContain('    at ');
  });
});

describeWith(['kafka'], 'replay to Kafka', () => {
  it('creates the topic, and keys each message by its event', async (context) => {
    const topics = await Topics.open((await sharedKafka()).brokers, context);
    expect((await replay(['--brokers', topics.brokers.join(), '--topic', topics.input])).code).toBe(0);

    const messages = (await topics.read(topics.input)).map(({ key, value }) => [String(key), JSON.parse(value)]);
    expect(messages.sort(([, a], [, b]) => a.time.localeCompare(b.time))).toEqual(EVENTS.map((e) => [e.key, e]));
  });
});
