// All that the kernel offers to the rest of the detector. It works on the blocks that were last bound.
export {
  bindCalendarBlock,
  bindSlotsBlock,
  blankCalendarBlock,
  blankSlotsBlock,
  restartOwnCycle,
  slotsRevision,
} from '../expectation/calendar.as';
export * from '../expectation/expected.as';
export { centreOf, isIdle, locate, scaleOf, stepScaleOf } from '../expectation/gaussian.as';
export { lacksAScale, nextAwokenElsewhere } from '../expectation/flat.as';
export { learnMode } from '../expectation/modes.as';
export { noteNewPace } from '../expectation/new-pace.as';
export { hasNewcomers, suppose } from '../expectation/standardise.as';
export { clearRecent, forgetLeaps, hasLeapt, isRecentClear } from '../expectation/recent.as';
export { hasOtherNoise, keepAverages, keepNoise } from '../expectation/views.as';
export {
  absent,
  begin,
  cleared,
  symptoms,
  symptomScores,
  levels,
  offsets,
  readings,
  stepped,
  steps,
  surprises,
  suspect,
  whole,
  withheld,
} from '../observation.as';
export * from '../profile.as';
export { levelQuantile } from '../ranks/histograms.as';
export { isProven, isSteady, pareto, rankLevels, suddenExceedance } from '../ranks/ranks.as';
export { holdExcursions } from '../ranks/excursions.as';
export { bindHistoryBlock, blankHistoryBlock } from '../responses/history.as';
export * from '../score/blame.as';
export { learnCalibration } from '../score/calibration.as';
export { declareSensor, trust } from '../sensors/habits.as';
export { excuseStillness, previousReading } from '../sensors/health.as';
export { excuseSpells, hasTroubledSpell } from '../sensors/spells.as';
export * from '../stored/v1/resume.as';
export * from '../track.as';
export { described, descriptions, rowsOf } from './layout.as';
export * from './packing.as';
