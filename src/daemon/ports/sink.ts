import type { Incident, Result } from '../../detector/messages.js';
import type { Envelope } from '../runs/envelope.js';
import type { Message } from './source.js';

/** A message that is bad data, kept whole so that it can be mended and sent again. */
export interface DeadLetter {
  /** `topic/partition/offset`. */
  id: string;
  /** One of a few stable words, fit for a metric label. */
  code: string;
  reason: string;
  message: Message;
}

/** What a range of one partition's messages gave rise to, each list in order. All may be empty. */
export interface Output {
  /** Where the range ends: the offset after its last message. */
  next: number;
  /** One per event. Those with `anomaly` set also belong on the anomalies topic. */
  results: Result[];
  /** For each result, the offset of the message that brought it about, or -1 if none did. */
  origins: number[];
  incidents: Incident[];
  deadLetters: DeadLetter[];
  /** For the log of runs, and not for the sink. */
  toFleet: Envelope[];
}

export interface Sink {
  /**
   * Resolves once all of `output` is acknowledged. One bounded attempt: after a rejection the daemon sends the same
   * output again. A partition has one call in flight while it gathers the next; partitions overlap.
   */
  publish(partition: string, output: Output): Promise<void>;
  close(): Promise<void>;
}
