import { useEffect, useMemo, useRef } from 'preact/hooks';
import { sharedBlame } from '../../evidence/likeness.js';
import type { ReportedIncident } from '../../server/reports/types.js';
import { plural } from '../format.js';
import { Outcome } from '../incident/cause.js';
import { Closeups } from '../incident/closeups.js';
import { complaintOf, sizeOf } from '../incident/wording.js';
import { Badge } from '../parts/blocks.js';
import { Kind } from '../parts/kind.js';
import { along, whenOf } from './moments.js';

const MOST_ALIKE = 4;
const LEAST_LIKENESS = 0.4;

interface IncidentProps {
  incidents: ReportedIncident[];
  rank: number;
  hasKeys: boolean;
  onShow: (rank: number) => void;
  /** A new object each time that the reader asks for this incident. */
  call: object | undefined;
}

/** One incident: what was wrong in words, each blamed sensor against what was expected, its kind, and its like. */
export function IncidentCard({ incidents, rank, hasKeys, onShow, call }: IncidentProps) {
  const incident = incidents[rank];
  const { key, first, sensors, closeup, kind, rule, resolution } = incident;
  const section = useRef<HTMLElement>(null);
  useEffect(() => {
    if (!call) return;
    section.current?.scrollIntoView();
    section.current?.focus({ preventScroll: true });
  }, [call]);
  const axis = useMemo(() => (closeup ? along(closeup.moments, [incident]) : undefined), [incident]);
  const alike = useMemo(() => mostAlike(incident, incidents), [incident]);
  const facts = [whenOf(first), incident.length, ...sizeOf(incident, 'row')];

  return (
    <section class="card incident" ref={section} tabIndex={-1} aria-label={`Incident ${rank + 1}`}>
      <header>
        <span class="rank">{rank + 1}</span>
        <div class="spacer">
          <h2>
            <bdi>{sensors[0]?.feature}</bdi> {sensors[0] && complaintOf(incident, sensors[0])}
            {sensors.length > 1 && <span class="muted">, with {plural(sensors.length - 1, 'other sensor')}</span>}
          </h2>
          <div class="muted">
            {hasKeys && <bdi>{key} · </bdi>}
            {facts.join(' · ')}
          </div>
        </div>
        {resolution === null ? (
          <Badge tone="bad">Still going at the end</Badge>
        ) : (
          <Outcome incident={{ ...incident, contributors: sensors }} />
        )}
      </header>
      <Closeups {...{ incident, sensors, axis }} traces={closeup?.traces} />
      <footer>
        <span class="chips">
          <span class="muted">{rule === undefined ? 'Kind' : 'Rule'}</span>{' '}
          {kind ? <Kind id={kind} blamed={sensors} /> : <bdi class="rule">{rule}</bdi>}
        </span>
        <span class="chips">
          <span class="muted">{alike.length > 0 ? 'Like it' : 'No other incident is like it'}</span>
          {alike.slice(0, MOST_ALIKE).map((other) => (
            <button key={other} class="quiet" onClick={() => onShow(other)}>
              <span class="rank">{other + 1}</span> {hasKeys && <bdi>{incidents[other].key}</bdi>}{' '}
              {whenOf(incidents[other].first)}
            </button>
          ))}
          {alike.length > MOST_ALIKE && <span class="muted">and {alike.length - MOST_ALIKE} more</span>}
        </span>
      </footer>
    </section>
  );
}

/** The ranks of the incidents of its kind, or with much of their blame on the same sensors; likest first. */
function mostAlike(incident: ReportedIncident, incidents: ReportedIncident[]): number[] {
  const likeness = incidents.map(
    (other) =>
      Number(other.kind === incident.kind && other.rule === incident.rule) +
      sharedBlame(incident.sensors, other.sensors),
  );
  return [...incidents.keys()]
    .filter((rank) => incidents[rank] !== incident && likeness[rank] >= LEAST_LIKENESS)
    .sort((a, b) => likeness[b] - likeness[a]);
}
