// When a key is polled at another rate, all that was learned of its steps is wrong. Its levels and their relations still hold.
import { inUnits, signs } from '../kernel/doubles.as';
import { abs, lane, ONE, ZERO } from '../kernel/lanes.as';
import { table } from '../kernel/layout.as';
import { Table } from '../kernel/tables.as';
import { quads, size, steps } from '../observation.as';
import { forgetView } from '../ranks/ranks.as';
import { forgetResponses } from '../responses/responses.as';
import { habitsOf } from '../sensors/habits.as';
import { Per, View, VIEWS } from '../terms';
import { Moments, usualSteps } from './gaussian.as';
import { clearRecent } from './recent.as';

/** The key's moves since its pace changed, in the standard deviations of its former steps. */
let movesOf = changetype<Table<Moments>>(0);

export function bindNewPace(): void {
  movesOf = table<Moments>('newPace', Per.quad);
}

/** @param isFirst Whether the event in hand is the first at another pace. */
export function noteNewPace(isFirst: bool): void {
  for (let q = 0; q < quads; q++) {
    const moves = movesOf[q];
    const moved = (abs(signs(steps, q)) > ZERO) & usualSteps.hasScale(q);
    const step = inUnits(moved, steps, usualSteps.scales, q);
    if (isFirst) moves.count = moves.sum = moves.squares = ZERO;
    moves.count += moved & ONE;
    moves.sum += step;
    moves.squares += step * step;
  }
}

/** Starts the steps again from those moves. @param ratio How many times as long the gaps now are. */
export function adoptNewPace(ratio: f64): void {
  forgetResponses(-1);
  usualSteps.relations.forgetAll();
  for (let q = 0; q < quads; q++) habitsOf[q].lengthenRuns(Math.max(1, 1 / ratio));
  for (let j = 0; j < size; j++) {
    const count = lane(movesOf[j >> 2].count, j);
    const scale = usualSteps.scales[j];
    const mean = count > 1 ? lane(movesOf[j >> 2].sum, j) / count : 0;
    const variance = count > 0 ? lane(movesOf[j >> 2].squares, j) / count - mean * mean : 0;
    // A steady trend shows twice in an unforeseen step.
    if (variance > 0) usualSteps.restart(j, 2 * mean * scale, Math.sqrt(variance) * scale, count);
    for (let view = 0; view < VIEWS; view++) if (!isOfOneEvent(view)) forgetView(j, view);
    clearRecent(j);
  }
}

function isOfOneEvent(view: View): bool {
  return view === View.level || view === View.relation || view === View.cycle;
}
