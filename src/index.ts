export { Detector, type KeySummary } from './library/detector.js';
export type { DetectorOptions } from './library/options.js';
export type {
  Cluster,
  ClusterSummary,
  Command,
  Contributor,
  DamexScore,
  Direction,
  Effect,
  Handling,
  Incident,
  ModelSummary,
  Result,
  Run,
} from './detector/messages.js';
export { TailwatchError } from './base/errors.js';
export * from './extremes/index.js';
