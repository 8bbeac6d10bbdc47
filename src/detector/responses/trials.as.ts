// When to search for a response, and which suggestions to put on trial.
import { usualLevels } from '../expectation/gaussian.as';
import { bounded } from '../kernel/lanes.as';
import { record, section } from '../kernel/layout.as';
import { size } from '../observation.as';
import { levelQuantile } from '../ranks/histograms.as';
import { OUTLYING } from '../terms';
import { HISTORY, historyLength } from './history.as';
import { KNOTS, LEAST_VARIANCE, Response } from './response.as';
import { BETTER, fitOf, MOST_RESPONSES, responses, rivalOf, SHORTEST_TRIAL } from './responses.as';
import { beginSearch, refineSuggestion, suggestion, tryDriver } from './search.as';

/** These bound the cost, however many sensors there are. */
const MOST_ON_TRIAL = 3;
const DRIVERS_A_SEARCH = 4;
/** The events between searches are this share of those that have been learned, within bounds. */
const SEARCH_SHARE: f64 = 1 / 32;
const FEWEST_BETWEEN_SEARCHES: f64 = 32;
const MOST_BETWEEN_SEARCHES: f64 = 1024;
/** A trial lasts for this share of the key's past, within bounds, so that it meets most of what the machine does. */
const TRIAL_SHARE = 0.5;
const LONGEST_TRIAL: f64 = 2048;
/** The knots span the driver's past but for this share on each side, and then this much of that span more. */
const OUTSIDE_KNOTS = 0.005;
const MARGIN = 0.1;

@unmanaged
class Search {
  /** How many have been made, and after how many learned events the next is due. */
  count: f64;
  due: f64;
}

let search = changetype<Search>(0);

export function bindSearch(): void {
  section('responses');
  search = record<Search>('search');
}

/** For a profile that counts its events from an earlier number again. */
export function searchSoon(): void {
  search.due = 0;
}

/** Now and then, searches for a driver of the next sensor in turn. */
export function searchForResponse(learned: f64): void {
  if (learned < search.due || size < 2 || historyLength() < HISTORY) return;
  const drivers = min(DRIVERS_A_SEARCH, size - 1);
  const interval = bounded(SEARCH_SHARE * learned, FEWEST_BETWEEN_SEARCHES, MOST_BETWEEN_SEARCHES);
  search.due = learned + interval;
  const j = (search.count % size) as i32;
  const round = Math.floor(search.count++ / size);
  const place = placeForTrial(j);
  if (place < 0 || usualLevels.scales[j] === 0) return;
  beginSearch(j);
  for (let n = 0; n < drivers; n++) tryDriver((j + 1 + (((round * DRIVERS_A_SEARCH + n) % (size - 1)) as i32)) % size);
  // Among many sensors, the likeliest driver does not wait for its turn.
  const closest = usualLevels.relations.closestTo(j, -1, -1);
  if (closest >= 0 && drivers < size - 1) tryDriver(closest);
  if (suggestion.error === Infinity) return;
  refineSuggestion();
  const rival = rivalOf(j);
  const linearVariance = usualLevels.relations.varianceOf(j);
  const known = rival < 0 ? linearVariance : responses[rival].error / responses[rival].unitsInLevel ** 2;
  if (BETTER * (suggestion.error + LEAST_VARIANCE) < Math.min(known, suggestion.straightError))
    beginTrial(place, j, bounded(TRIAL_SHARE * learned, SHORTEST_TRIAL, LONGEST_TRIAL));
}

function beginTrial(place: i32, j: i32, length: f64): void {
  const response = responses[place];
  const driver = suggestion.driver;
  const low = Math.max(-OUTLYING, levelQuantile(driver, OUTSIDE_KNOTS));
  const span = Math.min(OUTLYING, levelQuantile(driver, 1 - OUTSIDE_KNOTS)) - low;
  if (!(span * usualLevels.scales[driver] > 0)) return;
  memory.fill(changetype<usize>(response), 0, offsetof<Response>());
  response.serial = search.count;
  response.target = j;
  response.trial = length;
  response.driver = driver;
  response.delay = suggestion.delay;
  response.rate = suggestion.rate;
  response.firstKnot = usualLevels.centres[driver] + usualLevels.scales[driver] * (low - MARGIN * span);
  response.spacing = (usualLevels.scales[driver] * (1 + 2 * MARGIN) * span) / (KNOTS - 1);
  response.origin = usualLevels.centres[j];
  response.unit = usualLevels.scales[j];
  const first = (response.firstOther = usualLevels.relations.closestTo(j, driver, -1));
  const second = (response.secondOther = usualLevels.relations.closestTo(j, driver, first));
  response.firstOrigin = usualLevels.centres[max(0, first)];
  response.firstUnit = usualLevels.scales[max(0, first)];
  response.secondOrigin = usualLevels.centres[max(0, second)];
  response.secondUnit = usualLevels.scales[max(0, second)];
  fitOf(place).begin();
}

/** -1 if there is none, or the sensor has a trial under way. */
function placeForTrial(j: i32): i32 {
  let free = -1;
  let trials = 0;
  for (let i = 0; i < MOST_RESPONSES; i++) {
    if (responses[i].serial === 0) free = i;
    else if (!responses[i].inUse && (responses[i].target === j || ++trials === MOST_ON_TRIAL)) return -1;
  }
  return free;
}
