import type { FeatureSettings } from '../detector/settings.js';
import type { Norms } from './norms.js';
import type { Relations } from './relations.js';
import { perSensor } from './statistics.js';

/** A difference is trifling if it is under both the scatter of single events and this part of the sensor's level. */
const TRIFLING_PART = 0.1;
/** Single precision cannot tell less than this part of a level. */
const RESOLUTION = 1e-5;

/** What a class's machines are held to. */
export interface Standards {
  relations: Relations;
  norms: Norms;
  /** Undefined for a sensor that is not to be judged. */
  declared: readonly (FeatureSettings | undefined)[];
  /** The least residual of each sensor that anybody would care about. */
  minResiduals: readonly number[];
}

export function standardsOf(relations: Relations, norms: Norms, declared: Standards['declared']): Standards {
  const minResiduals = perSensor(relations.sensors, (j) =>
    Math.max(
      Math.min(relations.scatter[j], TRIFLING_PART * norms.levels[j] || Infinity),
      RESOLUTION * norms.levels[j] || Number.MIN_VALUE,
      declared[j]?.minDeviation ?? Infinity,
    ),
  );
  return { relations, norms, declared, minResiduals };
}

/** Whether a sensor's declaration lets a residual count. */
export const isCounted = (declared: FeatureSettings | undefined, residual: number): boolean =>
  declared !== undefined && declared.direction !== (residual < 0 ? 'high' : 'low');
