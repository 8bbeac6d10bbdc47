import { bindNewPace } from './expectation/new-pace.as';
import { bindRecent, clearRecent } from './expectation/recent.as';
import { beginBlock } from './kernel/layout.as';
import { workspace } from './kernel/tables.as';
import { bindExcursions, forgetExcursions } from './ranks/excursions.as';
import { bindLags } from './responses/responses.as';
import { bindHealth, blankHealth, forgetHealth } from './sensors/health.as';
import { bindSpells, forgetSpell } from './sensors/spells.as';
import { MOST_FEATURES } from './terms';

/** Room for a copy of the largest track. */
export const DRAFT_BYTES = 384 * MOST_FEATURES;
export const draftTrack = workspace<u8>(DRAFT_BYTES);

export function bindTrackBlock(address: usize, sensors: i32): void {
  beginBlock(address, sensors);
  bindHealth();
  bindRecent();
  bindNewPace();
  bindExcursions();
  bindSpells();
  bindLags();
}

export function blankTrackBlock(sensors: i32): void {
  blankHealth(sensors);
}

export function forgetInTrack(j: i32): void {
  forgetHealth(j);
  clearRecent(j);
  forgetExcursions(j);
  forgetSpell(j);
}
