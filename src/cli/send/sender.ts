import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../base/errors.js';
import { notice } from '../output.js';

const ATTEMPTS = 30;
const PAUSE = 1000;

export interface OutgoingEvent {
  key: string;
  /** Milliseconds since the epoch, for pacing. */
  time: number | null;
  json: string;
  /** Its time is not to be trusted, so it goes out right after the event before it. */
  irregular?: boolean;
}

export interface Sender {
  /** Where the events go, in the user's words. */
  readonly destination: string;
  /** Resolves once all are accepted. */
  send(events: readonly OutgoingEvent[]): Promise<void>;
  close?(): Promise<void>;
}

/** Rides out a short outage, and says so once. */
export async function patiently(attempt: () => Promise<void>, mayPass: (error: unknown) => boolean): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (tries === ATTEMPTS || !mayPass(error)) throw error;
      if (tries === 1) notice(`warning: ${messageOf(error)} (trying again)`);
      await sleep(PAUSE);
    }
  }
}
