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
}

export type Direction = 'high' | 'low';

/**
 * What can be wrong with a sensor: its level, its relation to the others, a jump, a slow drift, too little movement or
 * too much, a level that is wrong for the machine's mode or for the time of day or week, or no readings any more.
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
  /** ISO 8601, or null when the event has no time. */
  time: string | null;
  status: 'scored' | 'warming' | 'skipped';
  /** While warming: from 0 to 1. */
  progress?: number;
  /** Why the event was skipped. */
  reason?: string;
  /** -log10 of the chance that a normal event is this unusual. Null unless scored. */
  score: number | null;
  anomaly: boolean;
  /** Present on the anomalies of a muted key, which are scored but open no incident. */
  muted?: true;
  damex: DamexScore | null;
  cluster: Cluster | null;
  /** Largest share first. Empty unless the event is an anomaly. */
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

/** A run of anomalous events of one key, or its silence. Each change is published as a whole new message. */
export interface Incident {
  /** The same for every message about one incident, and on every replay. */
  id: string;
  /** Counts the messages about this incident from 1, so that `id` and `revision` identify a repeat. */
  revision: number;
  key: string;
  type: 'anomaly' | 'silence';
  state: 'opened' | 'updated' | 'closed';
  /** ISO 8601 event times, or null when events have none. */
  openedAt: string | null;
  updatedAt: string | null;
  closedAt: string | null;
  /** Anomalous events so far. */
  events: number;
  /** The peak score, the incident's kind, and the contributors at the peak. Null and empty for a silence. */
  peakScore: number | null;
  cluster: Cluster | null;
  contributors: Contributor[];
  resolution: Resolution | null;
}

/** Whatever changes a stream from outside its events. */
export type Command =
  | { type: 'mute' | 'unmute' | 'freeze' | 'unfreeze' | 'accept' | 'refit' | 'reset' }
  /** The open or latest incident was a false alarm; and taking back the last such word. */
  | { type: 'dismiss' | 'undismiss' }
  | { type: 'name-cluster'; cluster: string; name: string | null }
  /** The key has sent nothing for `Stream.silentAfter`. Its next event closes the incident. */
  | { type: 'silence' };

export interface ClusterSummary {
  id: string;
  features: { feature: string; direction: Direction }[];
  name: string | null;
  handling?: Handling;
  known: boolean;
  /** Anomalies labelled with it. */
  count: number;
  lastSeen: string | null;
}

/** The state of one key, for operators. */
export interface StreamSummary {
  key: string;
  status: 'warming' | 'scored';
  progress: number;
  events: number;
  anomalies: number;
  lastTime: string | null;
  lastScore: number | null;
  muted: boolean;
  frozen: boolean;
  /** How many false alarms stand dismissed. Absent if none does. */
  dismissals?: number;
  incident: Incident | null;
}

/** What a model has learned, for operators. */
export interface ModelSummary {
  /** The score from which an event is an anomaly. */
  threshold: number;
  fits: number;
  /** Each feature's normal band; null until it has enough history. */
  features: { name: string; band: { low: number; median: number; high: number } | null }[];
  clusters: ClusterSummary[];
}
