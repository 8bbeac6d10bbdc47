/** The ways in which each sensor is seen. An observation's `views` has them in this order. */
export const VIEW = {
  /** The reading against the sensor's centre. */
  level: 0,
  /** The reading against what the other sensors predict. */
  relation: 1,
  /** Its step against the steps of the others. */
  change: 2,
  /** The relation, averaged over a few events and over a few dozen. */
  drift: 3,
  slowDrift: 4,
  /** The relation against what is usual in the machine's present mode, averaged. */
  mode: 5,
  /** How much more, or less, it moves than usual. */
  noise: 6,
  /** The reading against those at this time on earlier days or weeks. */
  cycle: 7,
  /** The reading against the course that it has lately been on. */
  jump: 8,
} as const;
export const VIEWS = 9;
/** What users call each. */
export const NAME_OF_VIEW = [
  'level',
  'relation',
  'change',
  'drift',
  'drift',
  'mode',
  'noise',
  'cycle',
  'change',
] as const;
/** So many of them, from `drift` on, rest on running averages. */
export const AVERAGED = 4;

/** What can be wrong with a sensor that no rank can measure. */
export const FINDING = { none: 0, frozen: 1, awoken: 2, missing: 3, overdue: 4 } as const;

/** The score of a finding that leaves no doubt, and so pages at once. */
export const CERTAIN = 6;

/** One event as the sensors gave it, by feature index. The buffers are reused from event to event. */
export class Observation {
  /** Counters are rates, angles are unwrapped, and accepted changes are taken off. NaN is missing. */
  readonly readings: Float64Array;
  /** The change from the key's previous reading. NaN if the sensor said nothing new, or there was none. */
  readonly steps: Float64Array;
  /** The reading and its unforeseen step, in the sensor's standard deviations of each. */
  readonly levels: Float64Array;
  readonly surprises: Float64Array;
  /** How far the level lies outside what the calendar expects. */
  readonly unseasonal: Float64Array;
  /** How far the reading is from its recent course, in standard deviations of its steps. */
  readonly jumps: Float64Array;
  /** A `FINDING` for each sensor, and the score that it deserves. */
  readonly findings: Uint8Array;
  readonly findingScores: Float64Array;
  /** 1 for a sensor that is missing or excused. The others predict it, and nothing is learned from it. */
  readonly absent: Uint8Array;
  /** 1 for a sensor that may be blamed. */
  readonly suspect: Uint8Array;
  /** NaN if the event has none. */
  time = NaN;
  /** Whether the key had stopped sending, so that its previous event says little about this one. */
  afterBreak = false;

  constructor(readonly size: number) {
    const doubles = 7;
    const buffer = new ArrayBuffer((8 * doubles + 3) * size);
    const numbers = (place: number) => new Float64Array(buffer, 8 * size * place, size);
    const flags = (place: number) => new Uint8Array(buffer, (8 * doubles + place) * size, size);
    this.readings = numbers(0);
    this.steps = numbers(1);
    this.levels = numbers(2);
    this.surprises = numbers(3);
    this.unseasonal = numbers(4);
    this.findingScores = numbers(5);
    this.jumps = numbers(6);
    this.findings = flags(0);
    this.absent = flags(1);
    this.suspect = flags(2);
  }

  report(sensor: number, finding: number, score: number): void {
    this.findings[sensor] = finding;
    this.findingScores[sensor] = score;
  }
}

/**
 * The evidence is summed up in several ways, which are weighed apart so that the habits of one cannot hide a fault from
 * another: against all sensors or the worst one, by the sudden views, the lasting ones, the noise or all of them.
 */
export const STATISTIC = {
  suddenInAll: 0,
  anyInAll: 1,
  suddenInOne: 2,
  lastingInOne: 3,
  noiseInOne: 4,
  anyInOne: 5,
} as const;
export const STATISTICS = 6;

/** An observation as it looks with some of its sensors set aside. One event may be examined several times. */
export class Examination {
  /** The sensors that are set aside: as flags, and in the order in which they were. */
  readonly isAside: Uint8Array;
  readonly aside: number[] = [];
  /** The observation's levels and surprises, with those that are set aside replaced by their predictions. */
  readonly levels: Float64Array;
  readonly surprises: Float64Array;
  /** The level that the other sensors predict for each. */
  readonly predicted: Float64Array;
  /** How far each is from that, in standard deviations of the prediction. */
  readonly misfits: Float64Array;
  /** `VIEWS` numbers for each sensor. */
  readonly views: Float64Array;
  /** `AVERAGED` running averages for each sensor, with this event in them. */
  readonly averages: Float64Array;
  /** The evidence against each sensor. */
  readonly evidence: Float64Array;
  /** For each sensor, its farthest view over the most that it could reach in good health. 0 if none is far. */
  readonly overreach: Float64Array;
  /** By `STATISTIC`. */
  readonly statistics: Float64Array;
  /** The machine's likeliest mode. */
  mode = 0;

  constructor(readonly size: number) {
    const buffer = new ArrayBuffer(8 * (STATISTICS + (6 + VIEWS + AVERAGED) * size) + size);
    let end = 0;
    const numbers = (length: number) => new Float64Array(buffer, (end += 8 * length) - 8 * length, length);
    this.levels = numbers(size);
    this.surprises = numbers(size);
    this.predicted = numbers(size);
    this.misfits = numbers(size);
    this.evidence = numbers(size);
    this.overreach = numbers(size);
    this.views = numbers(VIEWS * size);
    this.averages = numbers(AVERAGED * size);
    this.statistics = numbers(STATISTICS);
    this.isAside = new Uint8Array(buffer, end, size);
  }

  /** Starts again with just these sensors set aside. */
  begin(absent: Uint8Array): this {
    this.aside.length = 0;
    this.isAside.set(absent);
    for (let j = 0; j < absent.length; j++) if (absent[j]) this.aside.push(j);
    return this;
  }

  setAside(sensor: number): void {
    this.isAside[sensor] = 1;
    this.aside.push(sensor);
  }
}
