import { Gauge } from '../../detector/gauge.js';
import type { ModelSummary } from '../../detector/messages.js';
import type { DetectorSettings } from '../../detector/settings.js';
import type { History } from '../schemas/api.js';

type Points = Omit<History, 'key'>;

/** Turns counters into rates and unwraps angles, as the detector does, so that they can be drawn on their bands. */
export function asScored(points: Points, declared: DetectorSettings['features'], model: ModelSummary): Points {
  const features = points.features.map(({ name, values }) => {
    if (!Object.hasOwn(declared, name)) return { name, values };
    const gauge = new Gauge();
    const centre = model.features.find((feature) => feature.name === name)?.band?.median ?? NaN;
    const read = (value: number | null, point: number) => {
      const time = points.times[point] ?? 1000 * point * points.stride;
      const reading = value === null ? NaN : gauge.read(value, time, declared[name], centre);
      return Number.isNaN(reading) ? null : reading;
    };
    return { name, values: values.map(read) };
  });
  return { ...points, features };
}
