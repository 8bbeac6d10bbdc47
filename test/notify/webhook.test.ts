import { createHmac } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { closed, dispatch, fresh, handled, received, receiver } from './support.js';

describe('a webhook', () => {
  it('gets the incident, signed, when it opens and when it closes', async () => {
    const [hook, fault] = [await receiver(), fresh('pump 7')];
    const { fleet } = dispatch({ webhook: { url: hook.url, secret: 'key', token: 'abc' } }, [fault]);
    const [{ body, headers }] = await received(hook, 1);
    expect(body).toMatchObject({ ...fault.first, severity: 'critical', late: false, fleet: null });
    expect(body.text).toBe(
      '[critical] pump 7 is anomalous: flow:low. flow read 3 (expected 30). Since 1970-01-01T00:00:00.000Z. ' +
        'http://replica.test:8080/#/incidents/pump%207%2Fanomaly%2F0',
    );
    expect(headers).toMatchObject({
      authorization: 'Bearer abc',
      'tailwatch-delivery': body.delivery,
      'tailwatch-signature': `sha256=${createHmac('sha256', 'key').update(JSON.stringify(body)).digest('hex')}`,
    });
    fleet.incidents = [closed(fault)];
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
    expect(body.text).toContain('&lt;!channel&gt; @\u200ball [a]\u200b(http:\u200b//b)\\u000a\\ud800 is anomalous');
  });

  it('that refuses one message still gets the others', async () => {
    const hook = await receiver(({ key }) => (key === 'bad' ? 400 : 200));
    dispatch({ webhook: { url: hook.url } }, [fresh('bad'), fresh('good')]);
    expect(await received(hook, 1)).toMatchObject([{ body: { key: 'good' } }]);
  });

  it('gets a new delivery id when an incident pages again after it was ignored', async () => {
    const [hook, fault] = [await receiver(), fresh('pump')];
    const { fleet } = dispatch({ webhook: { url: hook.url } }, [fault]);
    for (const [i, next] of [handled(fault, 'ignore'), fault, closed(fault)].entries()) {
      await received(hook, i + 1);
      fleet.incidents = [next];
    }
    const posts = await received(hook, 4);
    expect(posts.map(({ body }) => body.state)).toEqual(['opened', 'closed', 'opened', 'closed']);
    expect(new Set(posts.map(({ body }) => body.delivery)).size).toBe(4);
  });
});

describe('the body for', () => {
  const [runbook, note] = ['https://wiki.test/@plant/dry?a=1&b=2', 'See https://wiki.test/filters'];
  const link = expect.stringMatching(/^http:\/\/replica.test:8080\/#\/incidents\//);

  async function bodyOf(format, key) {
    const [hook, { last }] = [await receiver(), handled(fresh(key), 'page', { runbook, note })];
    dispatch({ webhook: { url: hook.url, format } }, [{ ...fresh(key), first: last, last }]);
    return (await received(hook, 1))[0].body;
  }

  it.each([
    ['incident', 'text', expect.arrayContaining(['text', 'type'])],
    ['slack', 'text', ['text']],
    ['mattermost', 'text', ['text']],
    ['google-chat', 'text', ['text']],
    ['discord', 'content', ['content', 'allowed_mentions']],
  ])(
    "%s keeps an operator's links, and no link, mention or change of direction in a key",
    async (format, field, fields) => {
      const body = await bodyOf(format, 'https://evil.test/x www.evil.test <users/all> @here \u202egnp.exe');
      expect(Object.keys(body)).toEqual(fields);
      const [words, links] = body[field].split(' Runbook: ');
      expect(links.split(' ')).toEqual([runbook, link]);
      expect(words).toContain(note);
      expect(words).not.toMatch(/evil\.test|<users|@here|\u202e/);
    },
  );

  it('discord is cut to its limit, short of the links', async () => {
    const { content } = await bodyOf('discord', 'pump'.repeat(250) + '😀'.repeat(10));
    expect(content.length).toBeLessThanOrEqual(2000);
    expect(content.split('… Runbook: ')[1].split(' ')).toEqual([runbook, link]);
  });

  it('teams is an Adaptive Card, with buttons for the links', async () => {
    const inlines = [{ type: 'TextRun', text: expect.stringMatching(/^\[critical\] pump is anomalous/) }];
    const content = { type: 'AdaptiveCard', body: [{ inlines }], actions: [{ url: link }, { url: runbook }] };
    expect(await bodyOf('teams', 'pump')).toMatchObject({
      type: 'message',
      attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content }],
    });
  });
});
