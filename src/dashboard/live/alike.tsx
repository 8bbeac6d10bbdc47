import { useMemo } from 'preact/hooks';
import type { Result } from '../../detector/messages.js';
import { earlierAlike } from '../../evidence/likeness.js';
import { moment, percent } from '../format.js';
import { Outcome } from '../incident/cause.js';
import { useLive, withQuery } from './api.js';
import { useIncidents } from './incidents.js';
import { incidentHref, keyText } from './places.js';

type Alike = ReturnType<typeof earlierAlike>;

const ALIKE = 5;
/** How many of the fleet's incidents are searched for an anomaly's like. */
const SEARCHED = 500;
const EVERY_MS = 10_000;

export function AlikeIncidents({ to }: { to: string }) {
  const { data } = useLive<{ alike: Alike }>(withQuery('v1/incidents/alike', { to, limit: ALIKE }), EVERY_MS);
  return <Links alike={data?.alike} />;
}

export function AlikeAnomaly({ anomaly }: { anomaly: Result }) {
  const incidents = useIncidents({ limit: SEARCHED }, EVERY_MS).data?.incidents;
  return <Links alike={useMemo(() => incidents && earlierAlike(anomaly, incidents, ALIKE), [anomaly, incidents])} />;
}

function Links({ alike }: { alike?: Alike }) {
  if (!alike) return null;
  return (
    <div class="picks" role="group" aria-labelledby="alike">
      <h3 id="alike">{alike.length > 0 ? 'Most like it' : 'No earlier incident is like it'}</h3>
      {alike.map(({ incident, likeness }) => (
        <a key={incident.id} href={incidentHref(incident.id)}>
          <bdi class="key">{keyText(incident.key)}</bdi>
          <span class="muted spacer">{moment(incident.openedAt)}</span>
          <Outcome incident={incident} />
          <span>{percent(likeness)} alike</span>
        </a>
      ))}
    </div>
  );
}
