import { useMemo } from 'preact/hooks';
import type { FleetView } from '../../server/schemas/fleet.js';
import { offsetText } from '../../wording/troubles.js';
import { Chart, sensorLines } from '../charts/chart.js';
import { count } from '../format.js';
import { Outcome } from '../incident/cause.js';
import { shareOfRuns } from '../incident/wording.js';
import { incidentHref, KeyName } from '../live/places.js';
import { Card, Empty } from '../parts/blocks.js';
import { Advice } from '../parts/kind.js';
import { along } from '../reports/moments.js';

type Machine = FleetView['machines'][number];

/** `isLive` makes links to the dashboard's pages. */
type MachinesProps = Pick<FleetView, 'machines' | 'warnings'> & { isLive: boolean };

/** The machines that are unlike their sisters or are getting worse, each with its sensor run by run. */
export function MachinesCard({ machines, warnings, isLive }: MachinesProps) {
  const note =
    warnings > machines.length ? `The worst ${count(machines.length)} of ${count(warnings)}` : 'The worst first';
  return (
    <Card
      title="Machines to look at"
      tools={machines.length > 0 && <span class="muted small">{note}. A sound one stays in the green band.</span>}
    >
      {machines.length === 0 && (
        <Empty title="None so far">It takes several runs to show that a machine is odd, or is getting worse.</Empty>
      )}
      <div class="tiles">
        {machines.map((machine) => (
          <MachineTile key={machine.incident.id} machine={machine} isLive={isLive} />
        ))}
      </div>
    </Card>
  );
}

function MachineTile({ machine, isLive }: { machine: Machine; isLive: boolean }) {
  const { incident, sensor, times, expected, margin } = machine;
  const blamed = incident.contributors.find(({ feature }) => feature === sensor) ?? incident.contributors[0];
  const axis = useMemo(
    () =>
      along(
        times.map((time, i) => ({ row: i + 1, time, score: null })),
        [],
      ),
    [times],
  );
  const shifted = (by: number) => expected.map((value) => (value === null ? null : value + by));
  return (
    <div class="closeup">
      <div class="evidence">
        <span class="chips">
          <KeyName name={incident.key} isLink={isLive} />
          {incident.resolution && <Outcome incident={incident} />}
        </span>
        <span>
          <b>
            <bdi>{blamed.feature}</bdi>
          </b>{' '}
          {offsetText(incident.basis, blamed)}, in {shareOfRuns(incident)}. {latestText(machine)}{' '}
          {isLive && (
            <a class="link" href={incidentHref(incident.id)}>
              Evidence
            </a>
          )}
        </span>
        <Advice cluster={incident.cluster} />
      </div>
      <Chart
        {...axis}
        description={`${sensor} of ${incident.key}, run by run, against a sound machine`}
        caption={<bdi class="muted">{sensor}, as its mean in each run</bdi>}
        lines={sensorLines(machine)}
        ribbon={{ low: shifted(-margin), high: shifted(margin) }}
        height={150}
      />
    </div>
  );
}

/** The incident's figure is a median of several runs at its worst, so a machine that wears has gone further since. */
function latestText({ values, expected }: Machine): string {
  const offset = (values.at(-1) ?? NaN) - (expected.at(-1) ?? NaN);
  if (Number.isNaN(offset)) return '';
  const size = Math.abs(offset).toLocaleString('en-US', { maximumSignificantDigits: 3 });
  return `The last run was ${size} ${offset > 0 ? 'above' : 'below'}.`;
}
