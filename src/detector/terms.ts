// The terms that the kernel and the rest of the detector share. Both compilers read this file.

/** The ways in which each sensor is seen. */
export enum View {
  /** The reading against the sensor's centre. */
  level,
  /** The reading against what the other sensors predict. */
  relation,
  /** Its step against the steps of the others. */
  change,
  /** The relation, averaged over a few events and over a few dozen. */
  drift,
  slowDrift,
  /** The relation against what is usual in the machine's present mode, averaged. */
  mode,
  /** How much more, or less, it moves than usual. */
  noise,
  /** The reading against those at this time on earlier days or weeks. */
  cycle,
  /** The reading against the course that it has lately been on. */
  jump,
}
export const VIEWS = 9;

/** What can be wrong with a sensor that no rank can measure. */
export enum Symptom {
  /** It must be 0, which is false. */
  none = 0,
  frozen,
  awoken,
  missing,
  overdue,
  /** It has stayed in one state for too long, or goes from one to the other too often. */
  overlong,
  cycling,
}

/** How an event follows on from the key's last. Unless it is steady, its steps say nothing. */
export enum Continuity {
  steady,
  /** The machine has declared another state. */
  newState,
  lateEvent,
  /** It is one of several in a row at another pace than the key's own. */
  otherPace,
  /** The key had stopped sending, or has begun another run. */
  broken,
}

/**
 * The evidence is summed up in several ways, which are weighed apart so that the habits of one cannot hide a fault from
 * another: against all sensors or the worst one, by the sudden views, the lasting ones, the noise or all of them.
 */
export enum Statistic {
  suddenInAll,
  anyInAll,
  suddenInOne,
  lastingInOne,
  noiseInOne,
  anyInOne,
}
export const STATISTICS = 6;

/** How many stages learn from an event. Each measures the one before, so a new profile starts them one by one. */
export enum Depth {
  expectation,
  ranks,
  calibration,
}

/** The score from which learning takes an event as unusual. It is not the alert threshold, which so changes no score. */
export const UNUSUAL = 3;
/** And under which it takes one as plainly ordinary. */
export const CALM = 2;
/** The score of a symptom that leaves no doubt, and so pages at once. */
export const CERTAIN = 6;

/** In standard deviations: the most that is ordinary, a level that is outlying, and a step that is a leap. */
export const ORDINARY = 2;
export const OUTLYING = 3;
export const LEAP = 5;
/** A deviation is learned as at most this many standard deviations, so that one absurd reading blinds nothing. */
export const MOST_LEARNED = 10;

/** In one model, for which the kernel's working space is sized. */
export const MOST_FEATURES = 4096;
/** The words of all its state fields together. */
export const MOST_STATES = 32;
/** Sensors are related within groups of this many, so that the cost per event grows only linearly past it. */
export const GROUP_SIZE = 128;

/** What a table of a block has a row for. Lanes are sensors, filled up to a quad. Pairs are of the sensors of one group. */
export enum Per {
  block,
  sensor,
  lane,
  quad,
  group,
  pair,
  orderedPair,
}

/** Each table of a block is filled up to this many bytes. */
export const CHUNK = 16;

export const QUARTER_HOUR = 900_000;
export const QUARTERS_A_DAY = 96;
