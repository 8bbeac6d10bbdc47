import { kernel, memory } from './kernel/kernel.js';
import { STATISTICS, VIEWS, type Symptom, View } from './terms.js';

const { buffer } = memory;
const addresses = new Uint32Array(buffer);

/** A window on an examination of the event in hand. observation.as.ts says what each of its arrays holds. */
export class Examination {
  readonly isAside: Int32Array;
  readonly levels: Float32Array;
  readonly predicted: Float32Array;
  readonly misfits: Float32Array;
  readonly evidence: Float32Array;
  readonly exceedance: Float32Array;
  readonly statistics: Float64Array;
  /** The sensors that were set aside since it began, in that order. */
  readonly aside: number[] = [];
  private readonly views: Float32Array;
  private readonly evidenceByView: Float32Array;

  constructor(
    readonly address: number,
    size: number,
  ) {
    // The kernel's class begins with the addresses of these, in this order.
    const [isAside, levels, predicted, misfits, evidence, exceedance, statistics, views, evidenceByView] =
      addresses.subarray(address / 4);
    this.isAside = new Int32Array(buffer, isAside, size);
    this.levels = new Float32Array(buffer, levels, size);
    this.predicted = new Float32Array(buffer, predicted, size);
    this.misfits = new Float32Array(buffer, misfits, size);
    this.evidence = new Float32Array(buffer, evidence, size);
    this.exceedance = new Float32Array(buffer, exceedance, size);
    this.statistics = new Float64Array(buffer, statistics, STATISTICS);
    this.views = new Float32Array(buffer, views);
    this.evidenceByView = new Float32Array(buffer, evidenceByView);
  }

  /** Starts again with just the absent sensors set aside. */
  begin(): this {
    this.aside.length = 0;
    kernel.begin(this.address);
    return this;
  }

  setAside(sensor: number): void {
    this.isAside[sensor] = 1;
    this.aside.push(sensor);
  }

  /** Views and weighs the event without the sensors that are set aside. */
  examine(): this {
    kernel.examine(this.address);
    return this;
  }

  /** Examines the event afresh, without these sensors. */
  without(sensors: readonly number[]): this {
    this.begin();
    for (const j of sensors) if (!this.isAside[j]) this.setAside(j);
    return this.examine();
  }

  /** -log10 of the chance that a normal event is this unusual. */
  score(): number {
    return kernel.score(this.address);
  }

  view(j: number, view: View): number {
    return this.views[placeOf(j, view)];
  }

  evidenceOf(j: number, view: View): number {
    return this.evidenceByView[placeOf(j, view)];
  }

  /** A sensor's farthest view of this event alone, over the most that it could be in good health. */
  suddenExceedance(j: number): number {
    return kernel.suddenExceedance(this.address, j);
  }

  /**
   * What a sensor should have read, as one of its views sees it.
   * @param predicted Its level, by the other sensors.
   */
  expected(j: number, view: View, predicted: number): number {
    return kernel.expected(this.address, j, view, predicted);
  }

  /** Fills in the observation's `expectations`. */
  expectAll(): void {
    kernel.expectAll(this.address);
  }
}

const placeOf = (j: number, view: View): number => 4 * (VIEWS * (j >> 2) + view) + (j & 3);

/** A window on the event in hand, by feature index. The next event of any key overwrites it. */
export class Observation {
  private static readonly bySize = new Map<number, Observation>();

  readonly readings: Float64Array;
  readonly offsets: Float64Array;
  readonly withheld: Int32Array;
  readonly steps: Float64Array;
  readonly stepped: Int32Array;
  readonly surprises: Float32Array;
  readonly expectations: Float64Array;
  readonly levels: Float32Array;
  readonly symptoms: Int32Array & Record<number, Symptom>;
  readonly symptomScores: Float32Array;
  readonly absent: Int32Array;
  readonly suspect: Int32Array;
  readonly pareto: Float64Array;
  readonly whole: Examination;
  readonly cleared: Examination;

  private constructor(readonly size: number) {
    this.readings = new Float64Array(buffer, kernel.readings.value, size);
    this.offsets = new Float64Array(buffer, kernel.offsets.value, size);
    this.withheld = new Int32Array(buffer, kernel.withheld.value, size);
    this.steps = new Float64Array(buffer, kernel.steps.value, size);
    this.stepped = new Int32Array(buffer, kernel.stepped.value, size);
    this.surprises = new Float32Array(buffer, kernel.surprises.value, size);
    this.expectations = new Float64Array(buffer, kernel.expectations.value, size);
    this.levels = new Float32Array(buffer, kernel.levels.value, size);
    this.symptoms = new Int32Array(buffer, kernel.symptoms.value, size);
    this.symptomScores = new Float32Array(buffer, kernel.symptomScores.value, size);
    this.absent = new Int32Array(buffer, kernel.absent.value, size);
    this.suspect = new Int32Array(buffer, kernel.suspect.value, size);
    this.pareto = new Float64Array(buffer, kernel.pareto.value, 2 * size);
    this.whole = new Examination(kernel.whole.value, size);
    this.cleared = new Examination(kernel.cleared.value, size);
  }

  static of(size: number): Observation {
    if (!this.bySize.has(size)) this.bySize.set(size, new Observation(size));
    return this.bySize.get(size)!;
  }

  /** The sensors that have leapt in the last few events. */
  sensorsThatLeapt(): number[] {
    const leapt = [];
    for (let j = 0; j < this.size; j++) if (!this.absent[j] && kernel.hasLeapt(j)) leapt.push(j);
    return leapt;
  }

  /** Whether a sensor is far from what the calendar expects. */
  get isUnseasonal(): boolean {
    for (let j = 0; j < this.size; j++) if (Math.abs(this.whole.view(j, View.cycle)) > 1) return true;
    return false;
  }

  get hasSymptom(): boolean {
    return !this.isWithinLimits(Infinity);
  }

  /** Whether no sensor has a symptom, or reaches this share of its limit. */
  isWithinLimits(share: number): boolean {
    return kernel.isWithinLimits(share) === 1;
  }
}
