import { milliseconds } from '../detector/duration.js';
import { printable } from '../printable.js';
import type { Alert } from './ledger.js';
import { post, type Notice, type Receiver, type Stage } from './receiver.js';
import type { NotifySettings } from './settings.js';
import { detailsOf, endingOf, keysOf, linkOf, list, nameOf, readingsOf, summaryOf } from './wording.js';

const PATH = '/api/v2/alerts';
/** Alertmanager keeps alerts only in memory, so after a restart it lacks them for this long. */
const RENEW_EVERY = 30_000;
/** An alert that lapsed while the daemon was down would page again when it came back. */
const LEASE = 3_600_000;
const KEYS = { described: 20, listed: 1000 };

/** Keeps each open alert firing in Alertmanager, and resolves the closed ones. */
export class Alertmanager implements Receiver {
  readonly name = 'alertmanager';
  readonly batch = 64;
  private readonly urls: URL[];
  private readonly renewed = new WeakMap<Alert, { at: number; edition: string }>();

  constructor(
    private readonly settings: NotifySettings['alertmanager'] & { url: string },
    private readonly dashboard: string,
  ) {
    this.urls = [settings.url, ...settings.peers].map(endpointOf);
  }

  owed(alert: Alert, now: number): Stage | null {
    const told = alert.told[this.name];
    if (!told) return 'open';
    if (told.closed) return null;
    // An alert that resolves within its route's group_wait notifies nobody.
    const held = now - told.at < milliseconds(this.settings.holdFor) && !wasSeen(alert);
    if (alert.closedAt !== null && !held) return 'closed';
    const renewed = this.renewed.get(alert);
    return renewed?.edition === editionOf(alert) && now - renewed.at < RENEW_EVERY ? null : 'open';
  }

  /** The members of a cluster share out the notifying, so one that takes the alerts is enough. */
  async send(notices: readonly Notice[], stop: AbortSignal): Promise<void> {
    const [now, editions] = [Date.now(), notices.map(({ alert }) => editionOf(alert))];
    const body = JSON.stringify(notices.map((notice) => this.postable(notice, now)));
    const posts = this.urls.map((url) => post(url, body, { token: this.settings.token, stop }));
    await Promise.any(posts).catch(() => posts[0]);
    notices.forEach(({ alert }, index) => this.renewed.set(alert, { at: now, edition: editions[index] }));
  }

  private postable({ alert, stage }: Notice, now: number) {
    const { id, severity, late, kind, fleet, last, raisedAt, closedAt } = alert;
    const link = linkOf(alert, this.dashboard);
    return {
      labels: present({
        job: 'tailwatch',
        ...this.settings.labels,
        alertname: nameOf(alert),
        severity,
        incident: id,
        key: !fleet && last.key,
        kind,
        late: late && 'true',
      }),
      annotations: present({
        summary: summaryOf(alert, last),
        description: `${detailsOf(alert, last, KEYS.described)} ${link}`,
        kind_name: !fleet && last.cluster?.name,
        sensors: fleet ? fleet.sensors.join(', ') : readingsOf(last),
        keys: fleet && list(keysOf(alert), KEYS.listed),
        note: last.cluster?.handling?.note,
        runbook_url: last.cluster?.handling?.runbook,
        dashboard_url: link,
        resolution: closedAt !== null && endingOf(alert),
      }),
      // The daemon's clock, because a device's may be ahead, and an alert cannot end before it starts.
      startsAt: new Date(Math.min(raisedAt, now)).toISOString(),
      endsAt: new Date(stage === 'closed' ? now : now + LEASE).toISOString(),
      generatorURL: link,
    };
  }
}

function endpointOf(base: string): URL {
  const url = new URL(base);
  const path = url.pathname.replace(/\/$/, '');
  url.pathname = path.endsWith(PATH) ? path : path + PATH;
  return url;
}

const editionOf = ({ members, last, closedAt }: Alert): string => `${members.length} ${last.revision} ${closedAt}`;

/** Muting a key, or dismissing its incident, should end its page at once. */
const wasSeen = ({ fleet, last }: Alert): boolean =>
  !fleet && (last.resolution === 'muted' || last.resolution === 'dismissed');

function present(fields: Record<string, string | false | null | undefined>): Record<string, string> {
  return Object.fromEntries(Object.entries(fields).flatMap(([name, text]) => (text ? [[name, printable(text)]] : [])));
}
