import dns from 'node:dns';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { eventually } from '../daemon/support/rig.js';
import {
  amended,
  closed,
  dispatch,
  fresh,
  handled,
  inTime,
  ofRule,
  received,
  receiver,
  revised,
  testClock,
} from './support.js';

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
        generatorURL: 'https://plant.test/tw/#/incidents/pump%2Fanomaly%2F0',
      },
    ]);
    expect(Date.parse(body[0].endsAt)).toBeGreaterThan(testClock().now());
    expect(end.body[0].labels).toEqual(body[0].labels);
    expect(Date.parse(end.body[0].endsAt)).toBeLessThanOrEqual(testClock().now());
    expect(dispatcher.scraped).toEqual([]);
  });

  it("gets a rule's name, severity and limit, and the key's class", async () => {
    const server = await receiver();
    dispatch({ alertmanager: { url: server.url } }, [
      ofRule(amended(fresh('N1'), { class: 'c172' }), 'dry', 'warning'),
    ]);
    expect((await received(server, 1))[0].body).toMatchObject([
      {
        labels: { alertname: 'TailwatchIncident', severity: 'warning', class: 'c172', basis: 'rule', rule: 'dry' },
        annotations: { summary: 'N1 is in breach of the rule dry', sensors: 'flow read 3 (limit 30)' },
      },
    ]);
  });

  it('has its open alerts renewed, also when one of its cluster is down', async () => {
    const [down, up] = [await receiver(() => 503), await receiver()];
    const { dispatcher } = dispatch({ alertmanager: { url: down.url, peers: [up.url] } }, [fresh('pump')]);
    const [{ counts, receiver: client }] = dispatcher.couriers;
    await inTime('the delivery', () => counts.delivered === 1);
    const [alert] = dispatcher.term.ledger.alerts;
    expect([1000, 31_000].map((later) => client.owed(alert, testClock().now() + later))).toEqual([null, 'open']);
  });

  it("is posted to at each of its name's addresses", async () => {
    const [server, member] = [await receiver(), { address: '127.0.0.1', family: 4 }];
    const lookup = vi.spyOn(dns.promises, 'lookup').mockResolvedValue([member, member, member]);
    onTestFinished(() => lookup.mockRestore());
    const url = server.url.replace('127.0.0.1', 'localhost');
    dispatch({ alertmanager: { url } }, [fresh('pump')]);
    expect(
      (await eventually('three posts', () => server.taken.length >= 3 && server.taken)).map(
        ({ headers }) => headers.host,
      ),
    ).toEqual(Array(3).fill(new URL(url).host));
  });

  it('is told of an end for five minutes, which counts as one delivery', async () => {
    const server = await receiver();
    const { dispatcher } = dispatch({ alertmanager: { url: server.url, holdFor: '0s' } }, [closed(fresh('pump'))]);
    const [, , again, andAgain] = await received(server, 4);
    expect(andAgain.body).toEqual(again.body);
    const [[courier], [alert]] = [dispatcher.couriers, dispatcher.term.ledger.alerts];
    expect([courier.counts.delivered, dispatcher.backlogOf(courier), courier.needs(alert)]).toEqual([2, 0, true]);
    const owedAfter = (seconds) => courier.receiver.owed(alert, alert.told.alertmanager.closedAt + 1000 * seconds);
    expect([299, 301].map(owedAfter)).toEqual(['closed', null]);
  });

  it("does not end an incident's second alert by repeating the end of its first", async () => {
    const [server, fault] = [await receiver(), fresh('pump')];
    const { fleet } = dispatch({ alertmanager: { url: server.url, holdFor: '0s' } }, [fault]);
    const [
      {
        body: [first],
      },
    ] = await received(server, 1);
    fleet.incidents = [handled(fault, 'ignore')];
    await received(server, 2);
    fleet.incidents = [fault];
    const isSecond = ({ startsAt }) => startsAt !== first.startsAt;
    const second = await inTime('the second', () => server.taken.flatMap(({ body }) => body).find(isSecond));
    expect(second.labels).toEqual({ ...first.labels, round: '2' });
  });

  it('knows an alert by the same labels after they are changed in the settings', async () => {
    const [server, fault] = [await receiver(), fresh('pump')];
    const old = dispatch({ alertmanager: { url: server.url, labels: { team: 'old' } } }, [fault]);
    await received(server, 1);
    await old.dispatcher.stop();
    dispatch({ alertmanager: { url: server.url, labels: { team: 'new' } } }, [fault], old);
    const [before, after] = await received(server, 2);
    expect(after.body[0].labels).toEqual(before.body[0].labels);
  });
});
