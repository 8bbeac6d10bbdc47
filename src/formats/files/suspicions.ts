/** Signs, in the first events of a file, that it holds something else than it seems to. */
import { quote } from '../../base/errors.js';
import { BadDataError, type DecodedEvent } from '../event.js';
import { isIdName, isLabelName } from '../names.js';
import { looksLikeEpochs } from '../values/times.js';

/** Fewer steps than this may be chance. */
const ENOUGH_STEPS = 5;
const EVENTS_JUDGED = 100;
const LONG_RUN = 10;

const steps = (values: number[]): number[] => values.slice(1).map((value, i) => value - values[i]);
const always = (values: number[], holds: (value: number) => boolean): boolean =>
  values.length >= ENOUGH_STEPS && values.every(holds);

export function suspicions(features: string[], firstEvents: DecodedEvent[]): string[] {
  const events = firstEvents.slice(0, EVENTS_JUDGED);
  const warnings = features.flatMap((name) => {
    const values = events.map((event) => event.values[event.features.indexOf(name)]);
    const look = featureLook(name, values, events[0].time === null);
    if (!look) return [];
    const remedy = look === 'a time' ? 'name it with --time' : 'leave it out with --ignore';
    const asKey = look === 'an id' ? ', or make it the --key' : '';
    return [`the feature ${quote(name)} looks like ${look}; if it is one, ${remedy}${asKey}`];
  });
  if (events.length === 1 && features.length >= LONG_RUN && features.every((name) => /\.\d+$/.test(name))) {
    warnings.push('an object is read as one event; if this one holds whole columns, export it with an object a row');
  }
  return warnings;
}

function featureLook(name: string, values: number[], timeless: boolean): string | undefined {
  if (isLabelName(name)) return 'a label';
  if (timeless && looksLikeEpochs(values)) return 'a time';
  if (always(steps(values), (step) => step === 1)) return 'a row counter';
  return isIdName(name) ? 'an id' : undefined;
}

/** Scored as it stands, such a file would have each event judged by its future. */
export function refuseNewestFirst(events: DecodedEvent[]): void {
  const times = events.filter(({ key }) => key === events[0].key).flatMap(({ time }) => time ?? []);
  const moves = steps(times).filter((step) => step !== 0);
  if (!always(moves, (step) => step < 0)) return;
  const advice = 'pass --sort to take them oldest first, or --time none to take them as they stand';
  throw new BadDataError('ambiguous', `the rows are in order of time, newest first: ${advice}`);
}

/** Refuses a file that has many readings of one sensor, and then those of the next for the same times. */
export function groupedReadingsCheck(wait: number): (event: DecodedEvent) => void {
  let previous: DecodedEvent | undefined;
  let run = 0;
  return (event) => {
    if (!event.partial || !event.ownTime || event.features.length === 0) return;
    const last = previous?.key === event.key ? previous : undefined;
    const sameSensor = last?.features[0] === event.features[0];
    if (last && !sameSensor && run >= LONG_RUN && last.time! - event.time! > wait) {
      throw new BadDataError(
        'ambiguous',
        'the readings are grouped by sensor: pass --sort to take them in order of time',
      );
    }
    run = sameSensor ? run + 1 : 1;
    previous = event;
  };
}
