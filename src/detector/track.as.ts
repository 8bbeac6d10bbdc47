import { bindTraces, clearTrace } from './expectation/trace.as';
import { beginBlock } from './kernel/layout.as';
import { bindSwings, forgetSwings } from './ranks/swings.as';
import { bindHealth, blankHealth, forgetHealth } from './sensors/health.as';

export function bindTrackBlock(address: usize, sensors: i32): void {
  beginBlock(address, sensors);
  bindHealth();
  bindTraces();
  bindSwings();
}

export function blankTrackBlock(sensors: i32): void {
  blankHealth(sensors);
}

export function forgetInTrack(j: i32): void {
  forgetHealth(j);
  clearTrace(j);
  forgetSwings(j);
}
