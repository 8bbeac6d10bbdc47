import type { Incident, Resolution } from '../../detector/messages.js';
import type { IncidentList } from '../../server/schemas/api.js';
import { moment, plural, score } from '../format.js';
import { Badge, Card, Empty } from '../parts/blocks.js';
import { Kind } from '../parts/kind.js';
import { useLive, withQuery } from './api.js';
import { Advice } from './handling.js';
import { KeyLink } from './places.js';

const RESOLUTIONS: Record<Resolution, string> = {
  recovered: 'Recovered',
  accepted: 'Accepted as normal',
  dismissed: 'False alarm',
  muted: 'Muted',
  reset: 'Reset',
  silent: 'Stopped sending',
  ended: 'Key ended',
  moved: 'Key moved',
  rekeyed: 'Key renamed',
};

/** The open incidents and the latest closed ones, of the fleet or of one key. */
export const useIncidents = (key?: string, limit = 30, everyMs?: number): Incident[] | undefined =>
  useLive<IncidentList>(withQuery('v1/incidents', { limit: `${limit}`, ...(key !== undefined && { key }) }), everyMs)
    .data?.incidents;

export function IncidentsCard({ of }: { of?: string }) {
  const incidents = useIncidents(of);
  return (
    <Card title="Incidents">
      {incidents?.length === 0 && <Empty title="No incidents">A run of anomalies or a silence opens one.</Empty>}
      <ul class="rows scroll" tabIndex={0} aria-label="Incidents">
        {incidents?.map((incident) => (
          <li key={incident.id} class={incident.resolution ? undefined : 'open'}>
            <div class="spread">
              {of === undefined ? <KeyLink name={incident.key} /> : <Cause {...incident} />}
              <Badge tone={incident.resolution ? 'plain' : 'bad'}>
                {incident.resolution ? RESOLUTIONS[incident.resolution] : 'Open'}
              </Badge>
            </div>
            {of === undefined && <Cause {...incident} />}
            <div class="muted">{factsOf(incident)}</div>
            <Advice handling={incident.cluster?.handling} />
          </li>
        ))}
      </ul>
    </Card>
  );
}

export const Cause = ({ cluster }: Pick<Incident, 'cluster'>) =>
  cluster ? <Kind {...cluster} /> : <span>Fell silent</span>;

export function factsOf({ openedAt, closedAt, peakScore, events }: Incident): string {
  const when = openedAt && (closedAt ? `${moment(openedAt)} to ${moment(closedAt)}` : `since ${moment(openedAt)}`);
  const size = peakScore === null ? [] : [`peak ${score(peakScore)}`, plural(events, 'anomaly', 'anomalies')];
  return [when, ...size].filter(Boolean).join(' · ');
}
