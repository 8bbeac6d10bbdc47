/** One event, decoded. */
export interface Reading {
  /** The same on every replay. */
  id: string;
  key: string;
  /** Milliseconds since the epoch, or null when the event has no time. */
  time: number | null;
  /** Distinct names. Reuse one array, unchanged, for all events of a shape: its layout is cached by identity. */
  features: readonly string[];
  /** One per feature; anything that is not finite is missing. Not kept after the call, so a buffer may be reused. */
  values: ArrayLike<number>;
  /** The text of the few fields that classes, runs and declared states go by. One that the event lacks is left out. */
  tags?: Tags;
}

export type Tags = Readonly<Record<string, string>>;

export type Direction = 'high' | 'low';

/**
 * What can be wrong with a sensor: its level, its relation to the others, a jump, a slow drift, too little movement or
 * too much, a level that is wrong for the machine's mode or for the time of day or week, no readings any more, too
 * long a time in one state, or switching between two too often.
 */
export const VIEW_NAMES = [
  'level',
  'relation',
  'change',
  'drift',
  'frozen',
  'noise',
  'mode',
  'cycle',
  'missing',
  'duration',
  'cycling',
] as const;
export type ViewName = (typeof VIEW_NAMES)[number];

/** A sensor to blame. */
export interface Contributor {
  feature: string;
  direction: Direction;
  value: number;
  expected: number;
  /** Its part of the evidence, from 0 to 1. */
  share: number;
  view: ViewName;
  /** Of a feature that is a declared state: its word. `value` and `expected` then only number that. */
  state?: string;
}

/** What operators want done about a kind, on every key. */
export interface Handling {
  action: 'page' | 'ticket' | 'ignore';
  note?: string;
  runbook?: string;
}

/** A kind of anomaly: a group of sensors that are extreme together. */
export interface Cluster {
  /** Sorted features and directions, as in `flow:low+temp:high`. The same across refits, keys and replicas. */
  id: string;
  features: string[];
  probability: number;
  /** False when the kind is not in the catalogue yet, and is named by the event's own face. */
  known: boolean;
  /** Given by an operator. */
  name?: string;
  handling?: Handling;
  /** Other known kinds that could explain the event, likeliest first. */
  alternatives?: { id: string; probability: number }[];
}

/** The DAMEX paper's figures. */
export interface DamexScore {
  extreme: boolean;
  radius: number;
  /** Smaller is stranger; 0 on a face that has never been seen. */
  score: number;
}

/** What is published for every event. */
export interface Result {
  id: string;
  key: string;
  /** The key's class, if it has one. */
  class?: string;
  /** ISO 8601, or null when the event has no time. */
  time: string | null;
  status: 'scored' | 'warming' | 'skipped';
  /** While warming: from 0 to 1. */
  progress?: number;
  /** Why the event, or some of its features, was skipped. */
  reason?: string;
  /** -log10 of the chance that a normal event is this unusual. Null unless scored. */
  score: number | null;
  anomaly: boolean;
  /** Present on the anomalies of a muted key, which are scored but open no incident. */
  muted?: true;
  /** The rules whose limits the event is beyond, whatever its score. Absent if there is none. */
  rules?: string[];
  damex: DamexScore | null;
  cluster: Cluster | null;
  /** Largest share first. Empty unless the event is an anomaly. */
  contributors: Contributor[];
}

/** A flight, a trip, a batch, or a day of a machine that never stops, scored against the others of its class. */
export interface Run extends Pick<Result, 'key' | 'class' | 'score' | 'anomaly' | 'damex'> {
  /** The same on every replay. */
  id: string;
  /** ISO 8601 times of its first and last event. */
  startedAt: string;
  endedAt: string;
  events: number;
  /** `warming` while its class has had too few runs. */
  status: 'scored' | 'warming';
  /** Of an anomaly, and of any run that is `damex.extreme`; a warming run may have contributors. Each `value` is a mean over the run. */
  cluster: Cluster | null;
  contributors: Contributor[];
}

/**
 * Why an incident closed. `accepted`: the change is now the normal level. The last four are for a key that no longer
 * sends: it fell silent, ended as keys here usually do, moved to another partition, or went with a change of `input.key`.
 */
export const RESOLUTIONS = [
  'recovered',
  'accepted',
  'dismissed',
  'muted',
  'reset',
  'silent',
  'ended',
  'moved',
  'rekeyed',
] as const;
export type Resolution = (typeof RESOLUTIONS)[number];

/** What an anomaly was found by: the scores of the key's events, a rule, its likeness to its peers, or its own trend. */
export const BASES = ['events', 'rule', 'peers', 'trend'] as const;
export type Basis = (typeof BASES)[number];

/** Why an event was learned, wholly or in part, or was not. `learning/policy.ts` has the rules. */
export const LEARNING_REASONS = [
  'just-accepted',
  'ordinary',
  'history',
  'sensor-fault',
  'mild',
  'new-normal',
  'suspect-sensors',
  'broad-change',
] as const;
export type LearningReason = (typeof LEARNING_REASONS)[number];

/** Why an anomaly opened an incident, and why it did not. `incidents/pager.ts` has the rules. */
export const OPENING_REASONS = ['gross', 'sustained', 'open-after'] as const;
export const PAGING_REASONS = [...OPENING_REASONS, 'too-early', 'repeated-blip', 'already-open', 'muted'] as const;
export type OpeningReason = (typeof OPENING_REASONS)[number];
export type PagingReason = (typeof PAGING_REASONS)[number];

export const SEVERITIES = ['critical', 'warning'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** A run of anomalous events of one key, or its silence. Each change is published as a whole new message. */
export interface Incident {
  /** The same for every message about one incident, and on every replay. */
  id: string;
  /** Counts the messages about this incident from 1, so that `id` and `revision` identify a repeat. */
  revision: number;
  key: string;
  class?: string;
  type: 'anomaly' | 'silence';
  /** Of an anomaly; one that an earlier release stored has none, and is of `events`. Bases are open side by side. */
  basis?: Basis;
  /** With the basis `rule`: its name and severity. There is then no cluster, and each `expected` is the limit. */
  rule?: string;
  severity?: Severity;
  /** With the basis `events`: why it was worth a page. */
  openedBecause?: OpeningReason;
  state: 'opened' | 'updated' | 'closed';
  /** ISO 8601 event times, or null when events have none. */
  openedAt: string | null;
  updatedAt: string | null;
  closedAt: string | null;
  /** Anomalous events so far. */
  events: number;
  /** With the basis `peers` or `trend`, `events` counts the runs in which the first contributor was off, of this many. */
  runs?: number;
  /** The peak score, the incident's kind, and the contributors at the peak. Null and empty for a silence. */
  peakScore: number | null;
  cluster: Cluster | null;
  contributors: Contributor[];
  /** With the basis `events` and the default method: what was learned of its latest anomaly, and why. */
  learning?: LearningReason;
  resolution: Resolution | null;
  /** With the resolution `accepted`: whether an operator said so, or the detector learned it. */
  acceptedBy?: 'operator' | 'detector';
}

/** Whatever changes a stream from outside its events. `by` and `reason` are for the record. */
export type Command = Order & { by?: string; reason?: string };

type Order =
  /** `for` is a duration, after which it ends by itself. */
  | { type: 'mute' | 'freeze'; for?: string }
  | { type: 'unmute' | 'unfreeze' | 'accept' | 'refit' }
  /** With `features`, only those are forgotten. */
  | { type: 'reset'; features?: string[] }
  /** The open or latest incident was a false alarm; and taking back the last such word. */
  | { type: 'dismiss' | 'undismiss' }
  | { type: 'name-cluster'; cluster: string; name: string | null }
  /** The key has sent nothing for `Stream.silentAfter`. Its next event closes the incident. */
  | { type: 'silence' };

/** What came of a command. */
export interface Effect {
  /** False when there was nothing for it to do. */
  changed: boolean;
  /** What happened, or why nothing did, in sentences for the operator. */
  message: string;
}

export interface ClusterSummary {
  id: string;
  features: { feature: string; direction: Direction }[];
  name: string | null;
  handling?: Handling;
  /** The ids of the kinds that an operator has merged into this one. */
  merged?: string[];
  known: boolean;
  /** Anomalies labelled with it. */
  count: number;
  lastSeen: string | null;
}

/** A false alarm whose state no longer alerts. */
export interface Dismissal {
  /** The incident's id, and when it opened. Null if an earlier release stored the dismissal. */
  incident: string | null;
  openedAt: string | null;
  /** What each sensor may do. `size` is its farthest from what is expected, in its own unit. Null where one does not apply. */
  features: { feature: string; view: ViewName; direction: Direction | null; size: number | null }[];
}

/** The state of one key, for operators. */
export interface StreamSummary {
  key: string;
  class?: string;
  status: 'warming' | 'scored';
  progress: number;
  events: number;
  anomalies: number;
  lastTime: string | null;
  lastScore: number | null;
  muted: boolean;
  frozen: boolean;
  /** When a mute or a freeze ends by itself, in ISO 8601. */
  mutedUntil?: string;
  frozenUntil?: string;
  /** How many false alarms stand dismissed. Absent if none does. */
  dismissals?: number;
  dismissed?: Dismissal[];
  /** The sensors that have stopped reporting, whether or not their incident is still open. */
  missing?: string[];
  /** How many features of its last event the model had no room for. */
  unwatched?: number;
  /** The most pressing open incident. */
  incident: Incident | null;
  /** Those that are open beside it, on other bases or rules. Absent if there is none. */
  otherIncidents?: Incident[];
}

/** A rule's line on the chart of one feature. */
export interface Limit {
  rule: string;
  /** The side on which a reading breaks it. */
  direction: Direction;
  value: number;
  severity: Severity;
}

/** What a model has learned, for operators. */
export interface ModelSummary {
  /** The score from which an event is an anomaly. */
  threshold: number;
  fits: number;
  /** Each feature's normal band; null until it has enough history. */
  features: { name: string; band: { low: number; median: number; high: number } | null; limits?: Limit[] }[];
  clusters: ClusterSummary[];
}
