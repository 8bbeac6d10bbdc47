import type { Clock } from '../daemon/clock.js';
import { milliseconds } from '../detector/duration.js';
import { printable } from '../wording/printable.js';
import type { Alert } from './ledger.js';
import { addressesOf, post } from './post.js';
import type { Notice, Receiver, Stage } from './receiver.js';
import type { NotifySettings } from './settings.js';
import { detailsOf, endingOf, inert, keysOf, linkOf, list, nameOf, readingsOf, summaryOf } from './wording.js';

const PATH = '/api/v2/alerts';
/** Alertmanager keeps alerts only in memory, so after a restart it lacks them for this long. */
const RENEW_EVERY = 30_000;
const FIRST_REPEAT = 1000;
/** An alert that lapsed while the daemon was down would page again when it came back. */
const LEASE = 3_600_000;
const KEYS = { described: 20, listed: 1000 };

/** Keeps each open alert firing in Alertmanager, and resolves the closed ones. */
export class Alertmanager implements Receiver {
  readonly name = 'alertmanager';
  readonly batch = 64;
  readonly slow = false;
  /** A member of a cluster that has missed an alert's end would page for it again. */
  readonly repeatsFor = 300_000;
  private readonly urls: URL[];
  private readonly renewed = new WeakMap<Alert, { at: number; edition: string }>();

  constructor(
    private readonly settings: NotifySettings['alertmanager'] & { url: string },
    private readonly dashboard: string,
    private readonly clock: Clock,
  ) {
    this.urls = [settings.url, ...settings.peers].map(endpointOf);
  }

  owed(alert: Alert, now: number): Stage | null {
    const told = alert.told[this.name];
    if (!told) return 'open';
    const renewed = this.renewed.get(alert);
    if (told.closed) {
      const [closedAt, sentAt] = [told.closedAt ?? 0, renewed?.at ?? 0];
      // The gaps double, so that a member that was away for a moment hears before it next notifies.
      const gap = Math.min(RENEW_EVERY, Math.max(FIRST_REPEAT, sentAt - closedAt));
      return now - closedAt < this.repeatsFor && now - sentAt >= gap ? 'closed' : null;
    }
    // An alert that resolves within its route's group_wait notifies nobody.
    const held = now - told.at < milliseconds(this.settings.holdFor) && !wasSeen(alert);
    if (alert.closedAt !== null && !held) return 'closed';
    return renewed?.edition === editionOf(alert) && now - renewed.at < RENEW_EVERY ? null : 'open';
  }

  /** Every member of a cluster is sent the alerts. They share out the notifying, so one that takes them is enough. */
  async send(notices: readonly Notice[], stop: AbortSignal): Promise<void> {
    const [now, editions] = [this.clock.now(), notices.map(({ alert }) => editionOf(alert))];
    const body = JSON.stringify(notices.map((notice) => this.postable(notice, now)));
    const [{ token }, limits] = [this.settings, { stop, clock: this.clock }];
    await anyOf(
      this.urls.map(async (url) => {
        const addresses = await addressesOf(url, limits);
        await anyOf(addresses.map((address) => post(url, body, { token, address, ...limits })));
      }),
    );
    notices.forEach(({ alert }, index) => this.renewed.set(alert, { at: now, edition: editions[index] }));
  }

  private postable({ alert, stage }: Notice, now: number) {
    const { fleet, last, raisedAt, closedAt, told } = alert;
    const link = linkOf(alert, this.dashboard);
    return {
      labels: (alert.labels ??= this.labelsOf(alert)),
      annotations: present({
        summary: summaryOf(alert, last),
        description: `${detailsOf(alert, last, KEYS.described)} ${link}`,
        kind_name: !fleet && last.cluster?.name,
        sensors: fleet ? inert(fleet.sensors.join(', ')) : readingsOf(last),
        keys: fleet && inert(list(keysOf(alert), KEYS.listed)),
        note: last.cluster?.handling?.note,
        runbook_url: last.cluster?.handling?.runbook,
        dashboard_url: link,
        resolution: closedAt !== null && endingOf(alert),
      }),
      // The daemon's clock, because a device's may be ahead, and an alert cannot end before it starts.
      startsAt: new Date(Math.min(raisedAt, now)).toISOString(),
      endsAt: new Date(stage === 'closed' ? (told[this.name]?.closedAt ?? now) : now + LEASE).toISOString(),
      generatorURL: link,
    };
  }

  private labelsOf(alert: Alert): Record<string, string> {
    const { id, severity, late, kind, fleet, first, round } = alert;
    return present({
      job: 'tailwatch',
      class: alert.class,
      basis: first.basis !== 'events' && first.basis,
      rule: first.rule,
      // Without it, the repeated end of an incident's earlier alert would end this one.
      round: round > 0 && String(round + 1),
      ...this.settings.labels,
      alertname: nameOf(alert),
      severity,
      incident: id,
      key: !fleet && first.key,
      kind,
      late: late && 'true',
    });
  }
}

/** Resolves with the first success, or else rejects as the first attempt did. */
const anyOf = (attempts: Promise<void>[]): Promise<void> => Promise.any(attempts).catch(() => attempts[0]);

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
