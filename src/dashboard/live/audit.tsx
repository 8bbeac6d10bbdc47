import type { Dismissal } from '../../detector/messages.js';
import type { AuditList } from '../../server/schemas/api.js';
import { troubleOf } from '../../wording/troubles.js';
import { moment, quantity } from '../format.js';
import { Card } from '../parts/blocks.js';
import { Kind } from '../parts/kind.js';
import { type Query, useLive, withQuery } from './api.js';
import { incidentHref } from './places.js';

type Entries = AuditList['entries'];

const EVERY_MS = 10_000;

export const useAudit = (filters: Query = {}): Entries =>
  useLive<AuditList>(withQuery('v1/audit', { limit: 200, ...filters }), EVERY_MS).data?.entries ?? [];

/** What operators have done, newest first. */
export function AuditCard({ entries }: { entries: Entries }) {
  if (entries.length === 0) return null;
  return (
    <Card title="Audit">
      <ul class="rows scroll short" tabIndex={0}>
        {entries
          .toSorted((a, b) => Date.parse(b.at) - Date.parse(a.at))
          .map(({ id, at, command, cluster, by, reason, message }) => (
            <li key={id}>
              <div class="spread">
                <span>
                  <b>{command}</b> {by && <bdi>by {by}</bdi>}
                </span>
                <span class="muted">{moment(at)}</span>
              </div>
              {cluster !== undefined && <Kind id={cluster} />}
              {reason && <q dir="auto">{reason}</q>}
              <div class="muted">{message}</div>
            </li>
          ))}
      </ul>
    </Card>
  );
}

/** The false alarms whose states no longer page. */
export function DismissedCard({ dismissed = [] }: { dismissed?: Dismissal[] }) {
  if (dismissed.length === 0) return null;
  return (
    <Card title="Stands dismissed">
      <ul class="rows">
        {dismissed.toReversed().map(({ incident, openedAt, features }, place) => (
          <li key={place}>
            {features.map(({ feature, view, direction, size }, i) => (
              <div key={i}>
                <b>
                  <bdi>{feature}</bdi>
                </b>{' '}
                {troubleOf({ view, direction: direction ?? 'high' })}
                {size !== null && `, by up to ${quantity(size)}`}
              </div>
            ))}
            {incident !== null && (
              <a class="link" href={incidentHref(incident)}>
                The incident {openedAt && `of ${moment(openedAt)}`}
              </a>
            )}
          </li>
        ))}
      </ul>
    </Card>
  );
}
