import { createHmac } from 'node:crypto';
import { describe, expect, it, onTestFinished } from 'vitest';
import { redacted } from '../../src/config/redact.js';
import { configSchema } from '../../src/config/schema.js';
import { Dispatcher } from '../../src/notify/dispatcher.js';
import { MemoryStore } from '../daemon/support/memory-ports.js';
import { eventually } from '../daemon/support/rig.js';
import { names } from '../support/plant.js';
import { recordedReporting } from '../support/reporting.js';
import { closed, finding, receiver, revised, ScriptedFleet, settingsOf } from './support.js';

const fresh = (...args) => ({ ...finding(...args), foundAt: Date.now() });

function dispatch(notify, findings, { store = new MemoryStore(), step } = {}) {
  const [fleet, reporting] = [Object.assign(new ScriptedFleet(), { findings }), recordedReporting()];
  const dispatcher = new Dispatcher(settingsOf({ groupWait: '0s', ...notify }), fleet, store.port(step), reporting);
  dispatcher.start('http://replica.test:8080');
  onTestFinished(() => dispatcher.stop());
  const problem = (code) => reporting.problems.list().find((each) => each.code === code);
  return { dispatcher, fleet, store, problem };
}

const received = ({ taken }, count) => eventually(`${count} posts`, () => taken.length >= count && taken);

describe('a webhook', () => {
  it('gets the incident, signed, when it opens and when it closes', async () => {
    const [hook, fault] = [await receiver(), fresh('pump 7')];
    const { fleet } = dispatch({ webhook: { url: hook.url, secret: 'key', token: 'abc' } }, [fault]);
    const [{ body, headers }] = await received(hook, 1);
    expect(body).toMatchObject({ ...fault.first, severity: 'critical', late: false, fleet: null });
    expect(body.text).toBe(
      '[critical] pump 7 is anomalous: flow:low. flow read 3 (expected 30). Since 1970-01-01T00:00:00.000Z. ' +
        'http://replica.test:8080/#/keys/pump%207',
    );
    expect(headers).toMatchObject({
      authorization: 'Bearer abc',
      'tailwatch-delivery': body.delivery,
      'tailwatch-signature': `sha256=${createHmac('sha256', 'key').update(JSON.stringify(body)).digest('hex')}`,
    });
    fleet.findings = [closed(fault)];
    const [, { body: end }] = await received(hook, 2);
    expect(end).toMatchObject({ id: body.id, state: 'closed', text: expect.stringMatching(/^\[closed: recovered/) });
    expect(end.delivery).not.toBe(body.delivery);
  });

  it('gets one message about a late fault that is over', async () => {
    const hook = await receiver();
    dispatch({ webhook: { url: hook.url } }, [{ ...closed(fresh('pump')), late: true }]);
    const [{ body }] = await received(hook, 1);
    expect(body).toMatchObject({ state: 'closed', late: true, text: expect.stringMatching(/^\[critical\] Late: /) });
  });

  it("is sent no markup in users' text", async () => {
    const [hook, key] = [await receiver(), '<!channel> @all [a](http://b)\n\ud800'];
    dispatch({ webhook: { url: hook.url } }, [fresh(key)]);
    const [{ body }] = await received(hook, 1);
    expect(body.key).toBe(key);
    expect(body.text).toContain('&lt;!channel&gt; @\u200ball [a]\u200b(http://b)\\u000a\\ud800 is anomalous');
  });

  it('that refuses one message still gets the others', async () => {
    const hook = await receiver(({ key }) => (key === 'bad' ? 400 : 200));
    dispatch({ webhook: { url: hook.url } }, [fresh('bad'), fresh('good')]);
    expect(await received(hook, 1)).toMatchObject([{ body: { key: 'good' } }]);
  });
});

describe('Alertmanager', () => {
  it('gets a brief fault as firing, with all that a page needs, and then as resolved', async () => {
    const [server, fault] = [await receiver(), fresh('pump')];
    const handling = { action: 'page', note: 'Check the filter', runbook: 'https://wiki.test/dry' };
    const named = revised(fault, { cluster: { ...fault.last.cluster, name: 'Running dry', handling } });
    const url = `${server.url.replace('//', '//me:p%40ss@')}/prefix/`;
    const alertmanager = { url, holdFor: '300ms', labels: { team: 'plant' } };
    const { dispatcher } = dispatch({ alertmanager, dashboardUrl: 'https://plant.test/tw' }, [closed(named)]);
    const [{ body, headers, path }, end] = await received(server, 2);
    expect([path, headers.authorization]).toEqual(['/prefix/api/v2/alerts', `Basic ${btoa('me:p@ss')}`]);
    expect(body).toMatchObject([
      {
        labels: { severity: 'critical', key: 'pump', kind: 'flow:low', incident: fault.first.id, team: 'plant' },
        annotations: {
          summary: 'pump is anomalous: Running dry (flow:low)',
          sensors: 'flow read 3 (expected 30)',
          note: handling.note,
          runbook_url: handling.runbook,
        },
        generatorURL: 'https://plant.test/tw/#/keys/pump',
      },
    ]);
    expect(Date.parse(body[0].endsAt)).toBeGreaterThan(Date.now());
    expect(end.body[0].labels).toEqual(body[0].labels);
    expect(Date.parse(end.body[0].endsAt)).toBeLessThanOrEqual(Date.now());
    expect(dispatcher.scraped).toEqual([]);
  });

  it('has its open alerts renewed, also when one of its cluster is down', async () => {
    const [down, up] = [await receiver(() => 503), await receiver()];
    const { dispatcher } = dispatch({ alertmanager: { url: down.url, peers: [up.url] } }, [fresh('pump')]);
    const [{ counts, receiver: client }] = dispatcher.couriers;
    await eventually('the delivery', () => counts.delivered === 1);
    const [alert] = dispatcher.term.ledger.alerts;
    expect([1000, 31_000].map((later) => client.owed(alert, Date.now() + later))).toEqual([null, 'open']);
  });
});

describe('a receiver that is down', () => {
  it('is a problem that names no secret, keeps the newest of its queue, and holds up no other', async () => {
    let status = 302;
    const [hook, other] = [await receiver(() => status), await receiver()];
    const notify = { webhook: { url: `${hook.url}/secret` }, alertmanager: { url: other.url }, queue: 2 };
    const faults = names('pump', 4).map((key) => ({ ...closed(fresh(key)), late: true }));
    const { dispatcher, problem } = dispatch(notify, faults);
    await eventually('the drop', () => problem('notify-dropped'));
    expect(problem('notify-failing')).toMatchObject({ blocking: false, message: expect.stringContaining('302') });
    expect(JSON.stringify([problem('notify-failing'), redacted(configSchema.parse({ notify }))])).not.toMatch(
      '/secret',
    );
    expect(dispatcher.couriers.map((courier) => dispatcher.backlogOf(courier))).toEqual([0, 2]);
    expect(dispatcher.couriers[1].counts.dropped).toBe(2);
    status = 200;
    expect((await received(hook, 2)).map(({ body }) => body.key).sort()).toEqual(['pump-2', 'pump-3']);
    await eventually('the problem to clear', () => !problem('notify-failing'));
  });

  it('gets its notices from the next dispatcher, under the same ids', async () => {
    const attempts = [];
    const hook = await receiver((body) => (attempts.push(body) > 1 ? 200 : null));
    const first = dispatch({ webhook: { url: hook.url } }, [fresh('pump')]);
    await eventually('an attempt', () => attempts.length > 0);
    await first.dispatcher.stop();
    dispatch({ webhook: { url: hook.url } }, [], first);
    expect((await received(hook, 1))[0].body).toEqual(attempts[0]);
  });
});

describe('the ledger', () => {
  it('shuts out a dispatcher that has been replaced', async () => {
    const [hook, fault] = [await receiver(), fresh('pump')];
    const old = dispatch({ webhook: { url: hook.url } }, [fault]);
    await eventually('the stored delivery', () => old.store.writes.length === 2);
    old.fleet.owner = 'leaving';
    const next = dispatch({ webhook: { url: hook.url } }, [fault], old);
    await eventually('the takeover', () => next.dispatcher.scraped.length > 0);
    old.fleet.findings = next.fleet.findings = [fault, fresh('another')];
    await eventually('the old one to give up', () => old.dispatcher.scraped.length === 0);
    expect((await received(hook, 2)).map(({ body }) => body.key)).toEqual(['pump', 'another']);
  });

  it.each([
    ['damaged', 'notify-forgotten', (store) => store.of('@dispatch').set('ledger', Buffer.from('junk')) && undefined],
    [
      'unwritable',
      'notify-unstored',
      () => async (name, act) => (name === 'write' ? Promise.reject(new Error('full')) : act()),
    ],
  ])('stops no page when it is %s', async (_, code, spoil) => {
    const [hook, store] = [await receiver(), new MemoryStore()];
    const { problem } = dispatch({ webhook: { url: hook.url } }, [fresh('pump')], { store, step: spoil(store) });
    await eventually(code, () => problem(code));
    expect(await received(hook, 1)).toHaveLength(1);
  });
});

it.each([
  [{ alertmanager: { url: 'localhost:9093' } }, /begins with http/],
  [{ alertmanager: { labels: { severity: 'low' } } }, /sets this label itself/],
  [{ alertmanager: { labels: { 'a-b': 'c' } } }, /letters, digits/],
])('refuses the settings %j', (notify, complaint) => {
  expect(() => settingsOf(notify)).toThrow(complaint);
});
