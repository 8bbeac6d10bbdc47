import { z } from 'zod';
import { Expectation, storedExpectationSchema } from './expectation/expectation.js';
import { view } from './expectation/views.js';
import { Examination, FINDING, Observation, VIEW } from './observation.js';
import { Ranks, storedRanksSchema } from './ranks/ranks.js';
import { Calibration, storedCalibrationSchema } from './score/calibration.js';
import { Evidence } from './score/evidence.js';
import { Habits, storedHabitsSchema } from './sensors/habits.js';
import { type DetectorSettings, type FeatureSettings } from './settings.js';
import { storedCount } from './snapshot.js';
import type { Track } from './track.js';
import { clamp } from './vectors.js';

const SHORTEST_BETWEEN_FITS = 16;
const LONGEST_BETWEEN_FITS = 256;
/** From this many events on, the costly sums take in one event in `SAMPLED`, with that weight. */
const MATURE = 2048;
const SAMPLED = 4;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

export const storedProfileSchema = z.object({
  habits: storedHabitsSchema,
  expectation: storedExpectationSchema,
  ranks: storedRanksSchema,
  calibration: storedCalibrationSchema,
  learned: storedCount,
  settledAt: storedCount,
});
export type StoredProfile = z.infer<typeof storedProfileSchema>;

/** How many stages learn from an event. Each measures the one before, so a new profile starts them one by one. */
export type Depth = 'expectation' | 'ranks' | 'calibration';

/** What is normal, stage by stage: the way from an event's readings to its score. See docs/detection.md. */
export class Profile {
  readonly habits: Habits;
  readonly expectation: Expectation;
  readonly ranks: Ranks;
  readonly evidence: Evidence;
  readonly calibration: Calibration;
  /** The event in hand: as it came, with all its sensors, and with some set aside. */
  observation = new Observation(0);
  whole = new Examination(0);
  cleared = new Examination(0);
  private learned: number;
  private settledAt: number;
  /** Exponential forgetting over half the window gives events the same mean age as the window does. */
  private readonly memory: number;
  /** By `FINDING`: whether the settings leave it on. */
  private readonly reported: boolean[];

  constructor(
    settings: DetectorSettings['model'],
    readonly declared: readonly FeatureSettings[],
    /** Whether a history was declared, which is taken to have shown every state of the machine. */
    trained: boolean,
    stored?: StoredProfile,
  ) {
    this.memory = settings.window / 2;
    this.habits = new Habits(stored?.habits.slice());
    this.expectation = new Expectation(settings, declared, this.habits, stored?.expectation);
    this.ranks = new Ranks(stored?.ranks);
    this.evidence = new Evidence(this.ranks, settings.views);
    this.calibration = new Calibration(trained, stored?.calibration);
    this.learned = stored?.learned ?? 0;
    this.settledAt = stored?.settledAt ?? 0;
    const on = (name: (typeof settings.views)[number]) => settings.views.includes(name);
    this.reported = [false, on('frozen'), true, on('missing'), on('cycle')];
    this.grow();
  }

  /** Makes room for the features that have appeared. */
  grow(): void {
    const size = this.declared.length;
    if (size === this.observation.size) return;
    for (const stage of [this.habits, this.expectation, this.ranks]) stage.grow(size);
    this.observation = new Observation(size);
    this.whole = new Examination(size);
    this.cleared = new Examination(size);
  }

  /**
   * Takes in the observation's readings, moves the key's track on, and examines the event with all its sensors.
   * @param learning Whether to note the sensors' habits and the calendar, which show in anomalous events too.
   * @param rehearsing Whether even new sensors are weighed, since a warm-up must show what they will do later.
   */
  look(track: Track, learning: boolean, rehearsing = false): Examination {
    const { observation } = this;
    const { readings, findings, suspect } = observation;
    track.health.check(observation, this.declared, this.habits, this.expectation.steps, learning);
    for (let j = 0; j < readings.length; j++) {
      readings[j] -= track.gauges.offset(j);
      suspect[j] = Number(rehearsing || this.habits.progress(j) === 1);
    }
    this.expectation.standardise(observation, track.trace, this.ranks, learning);
    for (let j = 0; j < readings.length; j++)
      if (findings[j] && !(suspect[j] && this.reported[findings[j]])) findings[j] = FINDING.none;
    return this.examine(track, this.whole.begin(observation.absent));
  }

  /** Views and weighs the event in hand without the sensors that the examination has set aside. */
  examine(track: Track, examination: Examination): Examination {
    view(this.expectation, this.ranks, track.trace, this.observation, examination);
    this.evidence.weigh(this.observation, examination);
    return examination;
  }

  /** -log10 of the chance that a normal event is this unusual. */
  score({ statistics, isAside }: Examination): number {
    const { findings, findingScores, absent } = this.observation;
    let score = this.calibration.score(statistics);
    for (let j = 0; j < findings.length; j++)
      if (findings[j] && isAside[j] === absent[j]) score = Math.max(score, findingScores[j]);
    return score;
  }

  /** For each sensor, how high and how low its level is on the standard Pareto scale. Ordinary levels are not ranked. */
  rankLevels(pareto: Float64Array): Float64Array {
    const { levels, absent } = this.observation;
    let outermost = -1;
    let farthest = 0;
    pareto.fill(1);
    for (let j = 0; j < levels.length; j++) {
      const size = absent[j] ? 0 : Math.abs(levels[j]) / this.ranks.tail(j, VIEW.level);
      if (size > 1) pareto[2 * j + Number(levels[j] < 0)] = this.ranks.pareto(j, levels[j]);
      if (size > farthest) [outermost, farthest] = [j, size];
    }
    if (farthest > 0 && farthest <= 1)
      pareto[2 * outermost + Number(levels[outermost] < 0)] = this.ranks.pareto(outermost, levels[outermost]);
    return pareto;
  }

  /** The reading that this share of a sensor's past lies under; NaN if it has none. */
  quantile(j: number, share: number): number {
    const { levels } = this.expectation;
    return levels.centre(j) + levels.scale(j) * this.ranks.levelQuantile(j, share);
  }

  /** Under 1 if every sensor of the event is too new to be judged. */
  get progress(): number {
    const { readings } = this.observation;
    let most = 0;
    for (let j = 0; j < readings.length && most < 1; j++)
      if (!Number.isNaN(readings[j])) most = Math.max(most, this.habits.progress(j));
    return most;
  }

  /** Learns the event in hand, but for the sensors that the examination has set aside. `hurry` if it is something new. */
  learn(track: Track, examination: Examination, hurry = false, depth: Depth = 'calibration'): void {
    const { observation, learned } = this;
    // The golden ratio spreads the sample evenly, and cannot fall into step with a cycle in the stream.
    const weight = learned < MATURE ? 1 : SAMPLED * Number((learned * GOLDEN_RATIO) % 1 < 1 / SAMPLED);
    this.expectation.learn(observation, examination, weight);
    if (depth !== 'expectation') this.ranks.learn(observation, examination, track.swings, weight);
    if (depth === 'calibration') this.calibration.learn(examination.statistics);
    const interval = hurry ? 0 : learned / 8;
    if (++this.learned - this.settledAt >= clamp(interval, SHORTEST_BETWEEN_FITS, LONGEST_BETWEEN_FITS)) this.settle();
  }

  /** Puts what was learned since the last time to use. */
  settle(): void {
    const since = this.learned - this.settledAt;
    if (since === 0) return;
    this.settledAt = this.learned;
    // A young profile forgets faster, since what it measured at first was measured against a worse fit.
    const kept = Math.exp(-since / Math.min(this.memory, this.learned));
    this.habits.settle(this.memory);
    this.expectation.settle(this.memory, kept);
    this.ranks.settle(kept, Math.exp(-since / this.memory));
    this.calibration.settle(kept);
  }

  snapshot(): StoredProfile {
    return {
      habits: this.habits.snapshot(),
      expectation: this.expectation.snapshot(),
      ranks: this.ranks.snapshot(),
      calibration: this.calibration.snapshot(),
      learned: this.learned,
      settledAt: this.settledAt,
    };
  }

  get bytes(): number {
    const { habits, expectation, ranks, calibration, observation } = this;
    return 4000 + 400 * observation.size + habits.bytes + expectation.bytes + ranks.bytes + calibration.bytes;
  }
}
