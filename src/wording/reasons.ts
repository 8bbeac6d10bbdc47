/** The detector's reasons, in words. */
import type { LearningReason, OpeningReason } from '../detector/messages.js';

export const WHY_OPENED: Record<OpeningReason, string> = {
  gross: 'An event scored far above the threshold',
  sustained: 'The scores stayed high',
  'open-after': 'It lasted as long as incidents.openAfter requires',
};

export const WHAT_WAS_LEARNED: Record<LearningReason, string> = {
  'just-accepted': 'Learned, since a change had just been accepted',
  ordinary: 'Learned as ordinary',
  history: 'Learned as part of the history',
  'sensor-fault': 'The faulty sensors were not learned',
  mild: 'Learned, since it was no plain fault',
  'new-normal': 'Learned as a new state of the machine',
  'suspect-sensors': 'The suspect sensors were not learned for now',
  'broad-change': 'Not learned for now, since many sensors changed',
};
