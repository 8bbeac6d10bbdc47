import { Gauges } from '../../detector/sensors/gauges.js';
import type { ModelSummary } from '../../detector/messages.js';
import type { DetectorSettings } from '../../detector/settings.js';
import type { History } from '../schemas/api.js';

type Points = Omit<History, 'key'>;

/** Turns counters into rates and unwraps angles, as the detector does, so that they can be drawn on their bands. */
export function asScored(points: Points, declared: DetectorSettings['features'], model: ModelSummary): Points {
  const features = points.features.map(({ name, values }) => {
    if (!Object.hasOwn(declared, name)) return { name, values };
    const gauges = new Gauges();
    gauges.grow(1);
    const centre = model.features.find((feature) => feature.name === name)?.band?.median ?? NaN;
    const read = (value: number | null, point: number) => {
      const time = points.times[point] ?? 1000 * point * points.stride;
      const reading = value === null ? NaN : gauges.read(0, value, time, declared[name], centre);
      return Number.isNaN(reading) ? null : reading;
    };
    return { name, values: values.map(read) };
  });
  return { ...points, features };
}
