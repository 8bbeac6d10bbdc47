import type { Incident } from '../../detector/messages.js';
import type { BlamedSensor, Closeup } from '../../server/reports/types.js';
import { isOfRuns, troubleOf } from '../../wording/troubles.js';
import { Chart, sensorLines } from '../charts/chart.js';
import type { Axis } from '../reports/moments.js';
import { percent, quantities } from '../format.js';

/** How far from the readings a limit is still drawn, in multiples of their range. */
const NEAR = 3;

interface CloseupsProps {
  incident: Pick<Incident, 'basis' | 'rule'>;
  sensors: BlamedSensor[];
  /** Without these there are words alone. */
  traces?: Closeup['traces'];
  axis?: Axis;
}

/** Each blamed sensor in words, and drawn against what was expected of it and against its limits. */
export function Closeups({ incident: { basis, rule }, sensors, traces, axis }: CloseupsProps) {
  const limitsOf = ({ expected }: BlamedSensor, i: number) =>
    rule === undefined ? traces && nearLimits(traces[i]) : [{ rule, value: expected }];
  return (
    <div class={sensors.length === 3 ? 'tiles' : 'tiles pairs'}>
      {sensors.map((sensor, i) => (
        <div key={sensor.feature} class="closeup">
          <p class="evidence">
            <span class="chips">
              <strong>
                <bdi>{sensor.feature}</bdi>
              </strong>
              {rule === undefined && sensors.length > 1 && (
                <span class="muted">
                  {troubleOf(sensor)} · {percent(sensor.share)} of the blame
                </span>
              )}
            </span>
            <Worst sensor={sensor} basis={basis} />
          </p>
          {traces && axis && (
            <Chart
              {...axis}
              description={`${sensor.feature} around the incident, against what was expected`}
              lines={sensorLines(traces[i])}
              limits={limitsOf(sensor, i)}
              height={160}
            />
          )}
        </div>
      ))}
    </div>
  );
}

/** A scale that reached a distant limit would flatten the fault. */
function nearLimits({ values, limits = [] }: Closeup['traces'][number]) {
  const readings = values.filter((value) => value !== null);
  const [low, high] = [Math.min(...readings), Math.max(...readings)];
  return limits.filter(({ value }) => Math.max(low - value, value - high) <= NEAR * (high - low));
}

function Worst({ sensor, basis }: Pick<Incident, 'basis'> & { sensor: BlamedSensor }) {
  const [value, expected] = quantities([sensor.value, sensor.expected]).map((text) => <b>{text}</b>);
  if (isOfRuns({ basis }))
    return (
      <span>
        About {value} in a run, where {expected} was expected
      </span>
    );
  if (basis === 'rule')
    return (
      <span>
        At worst {value}, against a limit of {expected}
      </span>
    );
  if (sensor.view === 'frozen') return <span>Stuck at about {value}</span>;
  if (sensor.view === 'missing') return <span>Its last reading was {value}</span>;
  return (
    <span>
      At worst {value}, where {expected} was expected
    </span>
  );
}
