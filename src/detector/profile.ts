import { z } from 'zod';
import { UNTIMED_EVENT } from './duration.js';
import { Calendar, storedCalendarSchema } from './expectation/calendar.js';
import { Clock } from './expectation/clock.js';
import { StateLevels, storedStateLevelsSchema } from './expectation/state-levels.js';
import { makeRoom } from './kernel/arena.js';
import { Block, Layout, storedBlockSchema } from './kernel/block.js';
import { kernel } from './kernel/kernel.js';
import { FirstReadings, roughSpread, storedFirstReadingsSchema } from './learning/first-readings.js';
import { Observation, type Examination } from './observation.js';
import { symptomsUsed, viewsUsed } from './score/view-names.js';
import type { DetectorSettings, FeatureSettings } from './settings.js';
import { Depth, STATISTICS, type Continuity } from './terms.js';
import type { Track } from './track.js';

export const storedProfileSchema = storedFirstReadingsSchema
  .extend({
    block: storedBlockSchema,
    calendar: storedCalendarSchema.nullable(),
    states: storedStateLevelsSchema.optional(),
  })
  .refine(({ block, calendar }) => !calendar || calendar.block.sensors === block.sensors);
export type StoredProfile = z.infer<typeof storedProfileSchema>;

/** When an event comes. */
export interface Moment {
  /** NaN if it has none. */
  time: number;
  /** Milliseconds since the key's last event: NaN if that is not known, and 0 after a break. */
  gap: number;
  continuity: Continuity;
}

const LAYOUT = new Layout('Profile');

/**
 * What is normal, stage by stage: see docs/detection.md, and profile.as.ts for the work itself.
 * `look` puts an event in hand, and the methods from there to `learnMode` are for that event.
 */
export class Profile {
  observation = Observation.of(0);
  private readonly block: Block;
  /** Null until a cycle could show, since it is most of the state. */
  private calendar: Calendar | null;
  readonly states: StateLevels;
  private readonly firstReadings: FirstReadings;
  private readonly clock: Clock;
  private hasStates = false;

  constructor(
    private readonly settings: DetectorSettings['model'],
    readonly declared: readonly FeatureSettings[],
    /** Whether a history was declared, which is taken to have shown every state of the machine. */
    private readonly trained: boolean,
    stored?: StoredProfile,
  ) {
    this.block = new Block(LAYOUT, stored?.block);
    this.calendar = stored?.calendar ? new Calendar(stored.calendar) : null;
    this.states = new StateLevels(declared, stored?.states);
    this.firstReadings = new FirstReadings(stored);
    this.clock = new Clock(settings.timeZone ?? 'UTC');
    this.fitToFeatures();
  }

  get size(): number {
    return this.observation.size;
  }

  /** Makes room for the features that have appeared. */
  grow(): void {
    if (this.declared.length > this.size) this.fitToFeatures();
  }

  /** Leaves these sensors as new ones are, under their present declarations. */
  forget(sensors: readonly number[]): void {
    // An event may be in hand, so no block may be moved to make room.
    this.block.bind();
    this.calendar?.bind();
    for (const j of sensors) {
      kernel.forgetSensor(j);
      this.firstReadings.forget(j);
      this.states.forget(j);
      this.declare(j);
    }
  }

  /** Has the kernel work on this profile. */
  bind(): void {
    makeRoom();
    this.block.bind();
    this.calendar?.bind();
  }

  /** Has the kernel work on this profile and one key's track, for a command. */
  takeUp(track: Track): void {
    this.bind();
    track.bind(this.size);
  }

  /** Moves a key on to the state that the observation's readings declare, and returns whether that is another one. */
  enterState({ gauges }: Track): boolean {
    if (!this.hasStates && gauges.passage.state === '') return false;
    return this.states.enter(gauges.passage, this.observation.readings, (j) => gauges.acceptedOffset(j));
  }

  /**
   * Examines the observation's readings with all their sensors. It moves a draft of the track on, and changes nothing else.
   * @param rehearsing Whether even new sensors are weighed, since a warm-up must show what they will do later.
   */
  look(track: Track, { time, gap, continuity }: Moment, rehearsing = false): void {
    const { gauges } = track;
    const { offsets } = this.observation;
    this.bind();
    track.bindDraft(this.size);
    if (gauges.shifted) for (let j = 0; j < offsets.length; j++) offsets[j] = gauges.offset(j);
    const seconds = (Number.isNaN(gap) ? UNTIMED_EVENT : gap) / 1000;
    kernel.look(time, this.clock.quarterAt(time), seconds, continuity, gauges.shifted, rehearsing);
  }

  /**
   * Notes what shows in any event, however unusual: the sensors' habits, the machine's rhythm and the calendar.
   * @param withheld The sensors of which nothing is to be noted even so.
   */
  note({ time, continuity }: Moment, learning: boolean, withheld: readonly number[]): void {
    const quarter = this.clock.quarterAt(time);
    for (const j of withheld) this.observation.withheld[j] = 1;
    if (!this.calendar && learning && kernel.needsCalendar(quarter)) this.openCalendar();
    if (learning && kernel.lacksAScale()) this.noteFirstReadings();
    kernel.note(time, quarter, continuity, learning);
  }

  /** Puts these readings in hand as if they had stood for a while, so that only their levels say anything. */
  suppose(readings: readonly number[]): void {
    this.observation.readings.set(readings);
    kernel.suppose();
  }

  /** Under 1 if every sensor of the event is too new to be judged. */
  get progress(): number {
    return kernel.progress();
  }

  /** The least that the event should score, for how far the machine has come from its earlier levels. */
  leastScore(): number {
    return kernel.leastScore();
  }

  /** Fills in the observation's `pareto`, and returns the largest of it. */
  rankLevels(): number {
    return kernel.rankLevels();
  }

  /** Whether a sensor has shown how far it goes in good health. */
  isSteady(j: number): boolean {
    return kernel.isSteady(j) === 1;
  }

  /** Whether it has shown that so often that even a slow departure is a fault. */
  isProven(j: number): boolean {
    return kernel.isProven(j) === 1;
  }

  /** Learns the event, but for the sensors that the examination has set aside. `hurry` if it is something new. */
  learn(examination: Examination, hurry = false, depth = Depth.calibration): void {
    if (!kernel.learn(examination.address, hurry, depth)) return;
    for (let j = 0; j < this.size; j++) if (kernel.startedFalsely(j)) this.forget([j]);
  }

  /** Learns the levels of the key's declared state, from the sensors that the examination has not set aside. */
  learnState({ gauges: { passage } }: Track, examination: Examination | null): void {
    if (passage.state === '') return;
    const { readings, withheld } = this.observation;
    const own = readings.map((reading, j) => (withheld[j] ? NaN : reading + passage.offset(j)));
    const isSound = (j: number) => examination?.isAside[j] === 0 && !passage.isUnderWay(j);
    this.states.learn(passage.state, own, isSound, (j) => this.centre(j));
  }

  /** Learns only how unusual an event was, by its statistics. */
  learnCalibration(statistics: ArrayLike<number>): void {
    const { cleared } = this.observation;
    for (let k = 0; k < STATISTICS; k++) cleared.statistics[k] = statistics[k] ?? 0;
    kernel.learnCalibration(cleared.address);
  }

  /** Learns only which state of the machine the event was in. */
  learnMode(): void {
    kernel.learnMode(this.observation.whole.address, 1);
  }

  /** Whether no sensor has a scale yet. */
  get idle(): boolean {
    this.block.bind();
    return kernel.isIdle() === 1;
  }

  /** A sensor's normal level, or NaN. */
  centre(j: number): number {
    this.block.bind();
    return kernel.centreOf(j);
  }

  /** Its standard deviation; 0 while it is flat. */
  scale(j: number): number {
    this.block.bind();
    return kernel.scaleOf(j);
  }

  /** The standard deviation of its steps. */
  stepScale(j: number): number {
    this.block.bind();
    return kernel.stepScaleOf(j);
  }

  /** The reading that this share of a sensor's past lies under; NaN if it has none. */
  quantile(j: number, share: number): number {
    return this.centre(j) + this.scale(j) * kernel.levelQuantile(j, share);
  }

  /** Gives a sensor a rough centre and scale from its first readings. */
  locate(j: number, readings: readonly number[]): void {
    const level = roughSpread(readings);
    const step = roughSpread(readings.map((reading, i) => reading - readings[i - 1]).filter(Boolean));
    this.block.bind();
    kernel.locate(j, level.centre, level.scale, step.scale && step.centre, step.scale || level.scale);
    this.firstReadings.forget(j);
  }

  /** Lets a sensor of the first history be blamed, however short that was. */
  trust(j: number): void {
    this.block.bind();
    kernel.trust(j);
  }

  /** Puts what was learned since the last time to use. */
  settle(): void {
    this.block.bind();
    kernel.settle();
  }

  openCalendar(): void {
    this.block.bind();
    if (this.calendar) return this.calendar.bind();
    (this.calendar = new Calendar()).grow(this.size);
    kernel.restartOwnCycle();
    this.configure();
  }

  shelve(): void {
    this.block.shelve();
    this.calendar?.shelve();
  }

  snapshot(): StoredProfile {
    const [calendar, states] = [this.calendar?.snapshot() ?? null, this.states.snapshot()];
    return { block: this.block.snapshot()!, calendar, ...this.firstReadings.snapshot(), ...(states && { states }) };
  }

  get bytes(): number {
    return 600 + this.block.bytes + (this.calendar?.bytes ?? 0) + this.firstReadings.bytes + this.states.bytes;
  }

  private fitToFeatures(): void {
    const { block, declared } = this;
    const known = block.sensors;
    this.observation = Observation.of(declared.length);
    block.grow(declared.length);
    block.bind();
    if (known < declared.length) kernel.admitSensors(known);
    this.calendar?.grow(declared.length);
    this.configure();
    for (let j = 0; j < declared.length; j++) this.declare(j);
  }

  private declare(j: number): void {
    const { kind, turn, direction, minDeviation } = this.declared[j];
    const [leastFall, leastRise] = ['high', 'low'].map((only) => (direction === only ? Infinity : minDeviation));
    this.hasStates ||= kind === 'state';
    kernel.declareSensor(j, kind === 'state', kind === 'angle' ? turn : 0, leastFall, leastRise);
  }

  private configure(): void {
    const { window, views } = this.settings;
    // Exponential forgetting over half the window gives events the same mean age as the window does.
    kernel.configure(window / 2, viewsUsed(views), symptomsUsed(views), this.trained, this.calendar !== null);
  }

  /** Gives new sensors their first scale, and starts again with those that were flat, and have begun to work elsewhere. */
  private noteFirstReadings(): void {
    const { firstReadings, size } = this;
    const { readings, withheld } = this.observation;
    for (let j = kernel.nextAwokenElsewhere(0); j < size; j = kernel.nextAwokenElsewhere(j + 1)) this.forget([j]);
    for (let j = kernel.hasNewcomers() ? 0 : size; j < size; j++) {
      if (Number.isNaN(readings[j]) || withheld[j] || !Number.isNaN(this.centre(j))) continue;
      const first = firstReadings.add(j, readings[j]);
      if (first) this.locate(j, first);
    }
  }
}
