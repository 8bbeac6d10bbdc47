import type { Incident, ModelSummary } from '../../detector/messages.js';
import { thresholdOf } from '../../detector/settings.js';
import type { Outcome, Stream } from '../../detector/stream.js';
import { counted } from '../../base/errors.js';
import type { Evidence } from '../../evidence/closeup.js';
import { Recorder } from '../../evidence/recorder.js';
import type { Series } from '../../evidence/series.js';
import { PeakBuffer } from '../../evidence/peak-buffer.js';
import type { DecodedEvent } from '../../formats/event.js';
import type { Moment, Recording, ReportedIncident } from '../../server/reports/types.js';
import { spokenDuration } from '../../wording/spoken-duration.js';
import { isOfRuns } from '../../wording/troubles.js';
import { type WeighedIncident, heaviestFirst, type Tally } from './tally.js';

const MOST = { points: 1500, timelines: 100, closeups: 60, breaks: 200 };
/** A step this many times the last one is a break in the recording, such as the night between two flights. */
const BREAK = 60;
const NO_FEATURES: readonly string[] = [];

interface Timeline {
  threshold: number;
  scores: PeakBuffer;
  /** The rows that follow a break. */
  breaks: number[];
}

/** A key that may have more rows. */
interface Track extends Timeline {
  stream: Stream;
  recorder: Recorder;
  rows: number;
  lastTime: number | null;
  step: number;
  features?: ModelSummary['features'];
}

type Details = Pick<ReportedIncident, 'first' | 'last' | 'sensors' | 'closeup'>;

/** Keeps what a report draws: each key's scores, thinned, and the evidence of the heaviest incidents. */
export class ReportRecorder {
  private readonly timelines = new Map<string, Timeline>();
  private readonly tracks = new Map<string, Track>();
  /** Whatever the tally lets go of is let go of here. */
  private readonly details = new WeakMap<WeighedIncident, Details>();
  /** By id, the incidents that have closed and still wait for the rows after them. */
  private readonly trailing = new Map<string, Details>();
  private drawn: WeighedIncident[] = [];

  add({ key, time }: DecodedEvent, { result, incidents }: Outcome, stream: Stream | undefined): void {
    if (!stream) return;
    const track = this.tracks.get(key) ?? this.begin(key, stream);
    track.stream = stream;
    if (result.status !== 'skipped') {
      noteBreak(track, time);
      const cells = Float64Array.of(++track.rows, time ?? NaN, result.score ?? NaN);
      track.scores.add({ features: NO_FEATURES, cells });
    }
    track.recorder.record(stream, time, result, incidents);
  }

  finish(weighed: WeighedIncident): void {
    const { incident } = weighed;
    if (isOfRuns(incident)) return;
    const track = this.tracks.get(incident.key);
    const details = this.trailing.get(incident.id) ?? (track && detailsOf(track.recorder.evidence(incident), track));
    if (!details) return;
    this.details.set(weighed, details);
    this.drawn = [...this.drawn, weighed].sort(heaviestFirst);
    for (const lightest of this.drawn.splice(MOST.closeups)) this.details.get(lightest)!.closeup = null;
  }

  /** The key will have no more rows. */
  end(key: string): void {
    this.tracks.get(key)?.recorder.interrupt();
    this.tracks.delete(key);
  }

  report(tally: Tally): Pick<Recording, 'timelines' | 'incidents' | 'keys' | 'totals' | 'fleet'> {
    const incidents = tally.ranked.flatMap((weighed) => {
      const details = this.details.get(weighed);
      if (!details) return [];
      const { key, basis, rule, events, peakScore, cluster, resolution } = weighed.incident;
      const figures = { key, basis, rule, events, peakScore, resolution };
      return [{ ...figures, kind: cluster?.id ?? null, length: lengthOf(details), ...details }];
    });
    const keys = [...new Set([...incidents.map(({ key }) => key), ...tally.keys.keys()])];
    const timelines = keys.slice(0, MOST.timelines).map((key) => {
      const { threshold, scores, breaks } = this.timelines.get(key)!;
      const series = scores.read([]);
      return {
        key,
        threshold,
        stride: series.stride,
        moments: momentsOf(series),
        breaks,
        totals: tally.keys.get(key)!,
      };
    });
    return {
      timelines,
      incidents,
      keys: keys.length,
      totals: { scored: tally.scored, incidents: tally.incidents },
      fleet: tally.fleet.report(),
    };
  }

  private begin(key: string, stream: Stream): Track {
    const timeline = {
      threshold: thresholdOf(stream.model.settings.alert),
      scores: new PeakBuffer(MOST.points, 'thin'),
      breaks: [],
    };
    const recorder = new Recorder((incident, evidence) => this.file(incident, detailsOf(evidence, track)));
    const track: Track = { ...timeline, stream, recorder, rows: 0, lastTime: null, step: NaN };
    this.timelines.set(key, timeline);
    this.tracks.set(key, track);
    return track;
  }

  private file({ id }: Incident, details: Details | undefined): void {
    const earlier = this.trailing.get(id);
    if (!earlier) return void (details && this.trailing.set(id, details));
    earlier.closeup &&= details?.closeup ?? null;
    this.trailing.delete(id);
  }
}

/** What came before a break says nothing about what follows it, so no picture reaches across one needlessly. */
function noteBreak(track: Track, time: number | null): void {
  const step = (time ?? NaN) - (track.lastTime ?? NaN);
  track.lastTime = time;
  if (step > BREAK * track.step && track.breaks.length < MOST.breaks) {
    track.breaks.push(track.rows + 1);
    track.recorder.interrupt();
  } else if (step > 0) track.step = Math.max(step, (track.step || 0) * 0.99);
}

function detailsOf(evidence: Evidence | null, track: Track): Details | undefined {
  if (!evidence?.first || !evidence.last) return undefined;
  const { first, last, blamed, features } = evidence;
  const learned = (track.features ??= track.stream.modelSummary().features);
  const traces = blamed.map(({ feature }) => {
    const { values, expected } = features.find(({ name }) => name === feature)!;
    const limits = learned.find(({ name }) => name === feature)?.limits;
    return { values: Array.from(values, shortReading), expected: Array.from(expected, shortReading), limits };
  });
  return { first, last, sensors: blamed, closeup: { moments: momentsOf(evidence), traces } };
}

function lengthOf({ first, last }: Details): string {
  const span = (last.time ?? NaN) - (first.time ?? NaN);
  return span > 0 ? spokenDuration(span) : counted(last.row - first.row + 1, 'row');
}

/** More digits would only make the page larger. */
const short = (value: number, digits: number) => (Number.isFinite(value) ? Number(value.toPrecision(digits)) : null);
const shortReading = (value: number) => short(value, 9);

const momentsOf = ({ rows, times, scores }: Series): Moment[] =>
  Array.from(rows, (row, i) => ({ row, time: Number.isNaN(times[i]) ? null : times[i], score: short(scores[i], 4) }));
