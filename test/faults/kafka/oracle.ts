import { Model } from '../../../src/detector/model.js';
import { runRefit } from '../../../src/detector/refit.js';
import { detectorSettingsSchema } from '../../../src/detector/settings.js';
import { Stream } from '../../../src/detector/stream.js';
import { resultToJson } from '../../../src/formats/result-json.js';

/** Silence goes by the clock, so it is the one thing that a disturbed run may report differently. */
export const DETECTOR = { incidents: { silentAfter: 'never' } };

/** An undisturbed run: the detector alone, given each event and command once. */
export class Oracle {
  readonly results = [];
  readonly incidents = [];
  private readonly streams = new Map();

  observe(partition, id, { key, time, ...sensors }) {
    const stream = this.streamOf(partition, key);
    const job = stream.model.pendingRefit;
    if (job) stream.model.settleRefit(runRefit(job));
    const [features, values] = [Object.keys(sensors), Object.values(sensors)];
    const { result, incidents } = stream.observe({ id, key, time: Date.parse(time), features, values });
    this.results.push(JSON.parse(resultToJson(result)));
    this.record(incidents);
  }

  /** Gives a command to one key, or to all. */
  apply(type, key) {
    for (const stream of [...this.streams.values()].flatMap((streams) => [...streams.values()])) {
      if (key === undefined || key === stream.key) this.record(stream.apply({ type }));
    }
  }

  forget(partition) {
    this.streams.delete(partition);
  }

  private record(incidents) {
    this.incidents.push(...JSON.parse(JSON.stringify(incidents)));
  }

  private streamOf(partition, key) {
    if (!this.streams.has(partition)) this.streams.set(partition, new Map());
    const streams = this.streams.get(partition);
    if (!streams.has(key)) streams.set(key, new Stream(key, new Model(detectorSettingsSchema.parse(DETECTOR))));
    return streams.get(key);
  }
}
