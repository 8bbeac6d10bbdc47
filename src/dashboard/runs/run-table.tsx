import type { ComponentChildren } from 'preact';
import type { Run } from '../../detector/messages.js';
import { count, moment, quantities, score } from '../format.js';
import { spokenDuration } from '../../wording/spoken-duration.js';
import { KeyName } from '../live/places.js';
import { Card, Empty, Table } from '../parts/blocks.js';
import { SensorChip } from '../parts/kind.js';

const MOST_SENSORS = 3;

interface RunsProps {
  title: string;
  runs: Run[];
  /** How the keys are shown. One key's own page leaves them out. */
  keys: 'links' | 'text' | 'none';
  tools?: ComponentChildren;
  footer?: ComponentChildren;
}

/** Flights, trips or days, with what was odd about each. */
export function RunsCard({ title, runs, keys, tools, footer }: RunsProps) {
  const hasUnscored = runs.some(({ score }) => score === null);
  return (
    <Card title={title} tools={tools}>
      {runs.length === 0 ? (
        <Empty title="No runs">A run is listed once it has ended.</Empty>
      ) : (
        <div class="runs">
          <Table
            columns={[...(keys === 'none' ? [] : ['Key']), 'Start', 'What was odd', '#Length', '#Events', '#Score']}
          >
            {runs.map((run) => (
              <Row key={run.id} run={run} keys={keys} />
            ))}
          </Table>
        </div>
      )}
      {(footer || hasUnscored) && (
        <footer class="muted small">
          {footer} {hasUnscored && 'A run has no score while its class has had too few to rank it among.'}
        </footer>
      )}
    </Card>
  );
}

function Row({ run, keys }: Pick<RunsProps, 'keys'> & { run: Run }) {
  const length = Date.parse(run.endedAt) - Date.parse(run.startedAt);
  return (
    <tr>
      {keys !== 'none' && (
        <td>
          <KeyName name={run.key} isLink={keys === 'links'} />
        </td>
      )}
      <td class="time">{moment(run.startedAt)}</td>
      <td>
        <Oddities run={run} />
      </td>
      <td class="number">{length > 0 ? spokenDuration(length) : '–'}</td>
      <td class="number">{count(run.events)}</td>
      <td class={run.anomaly ? 'number bad' : 'number'}>{score(run.score)}</td>
    </tr>
  );
}

/** Each value is a mean over the run. */
export function Oddities({ run: { contributors } }: { run: Run }) {
  const oddities = contributors.slice(0, MOST_SENSORS).map(({ feature, direction, value, expected }) => {
    const [read, usual] = quantities([value, expected]);
    return (
      <span key={feature}>
        <SensorChip feature={feature} direction={direction} /> {read} <span class="muted">against {usual}</span>
      </span>
    );
  });
  return oddities.length > 0 && <div class="oddities">{oddities}</div>;
}
