import { runRefit, type RefitJob, type RefitOutcome } from '../../detector/refit.js';
import { messageOf } from '../../base/errors.js';
import { systemClock } from '../clock.js';

export type Attempt = { seconds: number } & ({ outcome: RefitOutcome } | { failure: string });

/** The worker thread's entry point. One fit that throws does not spoil the others. */
export default function fitAll(jobs: readonly RefitJob[], clock = systemClock): Attempt[] {
  return jobs.map((job) => {
    const start = clock.monotonic();
    const seconds = () => (clock.monotonic() - start) / 1000;
    try {
      return { outcome: runRefit(job), seconds: seconds() };
    } catch (error) {
      return { failure: messageOf(error), seconds: seconds() };
    }
  });
}
