import { createHmac } from 'node:crypto';
import type { Incident } from '../detector/messages.js';
import { digest, type Alert } from './ledger.js';
import { post, type Notice, type Receiver, type Stage } from './receiver.js';
import type { NotifySettings } from './settings.js';
import { detailsOf, endingOf, keysOf, linkOf, summaryOf } from './wording.js';

const KEYS_IN_TEXT = 10;
const MARKUP: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** Posts one message when an alert is raised and one when it ends. A late one that is over gets only the second. */
export class Webhook implements Receiver {
  readonly name = 'webhook';
  readonly batch = 1;

  constructor(
    private readonly settings: NotifySettings['webhook'] & { url: string },
    private readonly dashboard: string,
  ) {}

  owed({ told, late, closedAt }: Alert): Stage | null {
    const sent = told[this.name];
    if (!sent) return late && closedAt !== null ? 'closed' : 'open';
    return closedAt !== null && !sent.closed ? 'closed' : null;
  }

  async send([notice]: readonly Notice[], stop: AbortSignal): Promise<void> {
    const { url, secret, token } = this.settings;
    const message = this.messageOf(notice);
    const body = JSON.stringify(message);
    const signature = secret && `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
    const headers = { 'tailwatch-delivery': message.delivery, ...(signature && { 'tailwatch-signature': signature }) };
    await post(url, body, { token, headers, stop });
  }

  private messageOf({ alert, stage }: Notice) {
    const { id, severity, late, fleet, members } = alert;
    const incident = stage === 'open' ? alert.first : alert.last;
    const link = linkOf(alert, this.dashboard);
    const runbook = incident.cluster?.handling?.runbook;
    return {
      ...incident,
      id,
      state: stage === 'open' ? 'opened' : 'closed',
      delivery: digest(id, members[0].print, severity, stage),
      severity,
      late,
      fleet: fleet && { keys: keysOf(alert), sensors: fleet.sensors, incidents: members.map((member) => member.id) },
      link,
      text: `${inert(lineOf(alert, incident, stage) + (runbook ? ` Runbook: ${runbook}` : ''))} ${link}`,
    };
  }
}

function lineOf(alert: Alert, incident: Incident, stage: Stage): string {
  const [summary, details] = [summaryOf(alert, incident), detailsOf(alert, incident, KEYS_IN_TEXT)];
  if (stage === 'open') return `[${alert.severity}] ${summary}. ${details}`;
  const wasTold = 'webhook' in alert.told;
  return wasTold
    ? `[closed: ${endingOf(alert)}] ${summary}.`
    : `[${alert.severity}] ${summary}. ${details} It is over: ${endingOf(alert)}.`;
}

/** Chat services read `<!channel>`, `@all` and `[words](address)` as markup. A zero-width space breaks the last two. */
const inert = (text: string): string =>
  text.replace(/[&<>]/g, (mark) => MARKUP[mark]).replace(/@|\](?=\()/g, '$&\u200b');
