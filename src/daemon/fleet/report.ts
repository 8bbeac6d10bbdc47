import type { ReportedIncident } from '../state/notifiable.js';
import type { Controls } from '../state/stored.js';

/** A live key, with the times of its first and last events. */
export interface Sighting extends Controls {
  name: string;
  first: number;
  last: number;
  /** Whether it was there before its topic gained partitions. */
  movable: boolean;
}

export type Roll = readonly Sighting[];

/** What a partition tells the rest of the fleet. It is never changed: news makes a new one. */
export interface Report {
  partition: string;
  /** How many of its keys are on time. */
  sending: number;
  incidents: readonly ReportedIncident[];
  /** Some of its live keys, and others in the next report. */
  roll: Roll;
}

/** Every partition, whichever replica owns it. */
export interface Fleet {
  /** The latest of each. A partition that is restoring, or still reading its history, has none. */
  reports(): Report[];
  /** All that are known to have an owner, in order, and whether that is this replica. */
  partitions(): { id: string; owner: 'self' | 'peer' | 'leaving' }[];
  /** False while this replica's reports cannot reach the others. */
  readonly connected: boolean;
}

export const topicOf = (partition: string): string => partition.slice(0, partition.lastIndexOf('/'));

/** The store also holds records that are no partition's checkpoint. Their ids begin as no topic's name can. */
export const ASIDE = { dispatch: '@dispatch', fleet: '@fleet', report: (partition: string) => `@report/${partition}` };
export const isCheckpoint = (id: string): boolean => !id.startsWith('@');
