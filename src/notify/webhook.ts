import { createHmac } from 'node:crypto';
import type { Clock } from '../daemon/clock.js';
import type { Incident } from '../detector/messages.js';
import { CHAT_BODIES, chatText, type Line } from './chat.js';
import { digest, type Alert } from './ledger.js';
import { post } from './post.js';
import type { Notice, Receiver, Stage } from './receiver.js';
import type { NotifySettings } from './settings.js';
import { detailsOf, endingOf, keysOf, linkOf, summaryOf } from './wording.js';

const KEYS_IN_TEXT = 10;

/** Posts one message when an alert is raised and one when it ends. A late one that is over gets only the second. */
export class Webhook implements Receiver {
  readonly name = 'webhook';
  readonly batch = 1;
  readonly repeatsFor = 0;

  constructor(
    private readonly settings: NotifySettings['webhook'] & { url: string },
    private readonly dashboard: string,
    private readonly clock: Clock,
  ) {}

  get slow(): boolean {
    return this.settings.format !== 'incident';
  }

  owed({ told, late, closedAt }: Alert): Stage | null {
    const sent = told[this.name];
    if (!sent) return late && closedAt !== null ? 'closed' : 'open';
    return closedAt !== null && !sent.closed ? 'closed' : null;
  }

  async send([notice]: readonly Notice[], stop: AbortSignal): Promise<void> {
    const { url, secret, token, format } = this.settings;
    const line = lineOf(notice, this.dashboard);
    const body = JSON.stringify(format === 'incident' ? messageOf(notice, line) : CHAT_BODIES[format](line));
    const signature = secret && `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
    const headers = {
      'tailwatch-delivery': deliveryOf(notice),
      ...(signature && { 'tailwatch-signature': signature }),
    };
    await post(new URL(url), body, { token, headers, stop, clock: this.clock });
  }
}

const incidentOf = ({ alert, stage }: Notice): Incident => (stage === 'open' ? alert.first : alert.last);

function deliveryOf({ alert: { id, members, severity, round }, stage }: Notice): string {
  return digest(id, members[0].print, severity, stage, ...(round > 0 ? [round] : []));
}

function messageOf(notice: Notice, line: Line) {
  const { alert, stage } = notice;
  const { id, severity, late, fleet, members } = alert;
  return {
    ...incidentOf(notice),
    id,
    state: stage === 'open' ? 'opened' : 'closed',
    delivery: deliveryOf(notice),
    severity,
    late,
    fleet: fleet && { keys: keysOf(alert), sensors: fleet.sensors, incidents: members.map((member) => member.id) },
    link: line.link,
    text: chatText(line),
  };
}

function lineOf(notice: Notice, dashboard: string): Line {
  const runbook = incidentOf(notice).cluster?.handling?.runbook;
  return { words: wordsOf(notice), runbook: runbook && new URL(runbook).href, link: linkOf(notice.alert, dashboard) };
}

function wordsOf(notice: Notice): string {
  const [{ alert, stage }, incident] = [notice, incidentOf(notice)];
  const [summary, details] = [summaryOf(alert, incident), detailsOf(alert, incident, KEYS_IN_TEXT)];
  if (stage === 'open') return `[${alert.severity}] ${summary}. ${details}`;
  const wasTold = 'webhook' in alert.told;
  return wasTold
    ? `[closed: ${endingOf(alert)}] ${summary}.`
    : `[${alert.severity}] ${summary}. ${details} It is over: ${endingOf(alert)}.`;
}
