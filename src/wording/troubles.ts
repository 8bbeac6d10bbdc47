import type { Basis, Contributor, Direction, ViewName } from '../detector/messages.js';

const TROUBLES: Record<ViewName, (direction: Direction) => string> = {
  level: (direction) => `read too ${direction}`,
  relation: (direction) => `read too ${direction} for what the other sensors showed`,
  change: (direction) => (direction === 'high' ? 'jumped up' : 'dropped'),
  drift: (direction) => (direction === 'high' ? 'drifted up' : 'drifted down'),
  frozen: () => 'all but stopped moving',
  noise: () => 'turned noisy',
  mode: (direction) => `read too ${direction} for this operating mode`,
  cycle: (direction) => `read too ${direction} for this point in its cycle`,
  missing: () => 'stopped reporting',
  duration: (direction) => `stayed ${direction} for too long`,
  cycling: () => 'switched back and forth too often',
};

/** What is wrong with a sensor, in words that follow its name. */
export const troubleOf = ({ view, direction, state }: Pick<Contributor, 'view' | 'direction' | 'state'>): string =>
  view === 'duration' && state !== undefined ? `stayed at ${state} for too long` : TROUBLES[view](direction);

const HEALTH: Partial<Record<ViewName, string>> = { frozen: 'stuck', noise: 'noisy', missing: 'missing' };

/** Whether the trouble is in how the sensor behaves, so that its direction says nothing. */
export const isSensorHealth = (view: ViewName): boolean => view in HEALTH;

/** What is wrong with a sensor in one word: high, low, stuck, noisy or missing. */
export const wordFor = ({ view, direction }: Pick<Contributor, 'view' | 'direction'>): string =>
  HEALTH[view] ?? direction;

/** Whether an incident is about a machine's runs, and not about its events. */
export const isOfRuns = ({ basis }: { basis?: Basis }): boolean => basis === 'peers' || basis === 'trend';

/** How far off a sensor is in such an incident, in words that follow its name: `runs 41 above its sisters`. */
export function offsetText(basis: Basis | undefined, { value, expected }: Contributor): string {
  const size = Math.abs(value - expected).toLocaleString('en-US', { maximumSignificantDigits: 3 });
  const side = value > expected ? 'above' : 'below';
  return basis === 'peers' ? `runs ${size} ${side} its sisters` : `has drifted ${size} ${side} its early runs`;
}
