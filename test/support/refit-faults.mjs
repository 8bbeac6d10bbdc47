/**
 * A preload (`node --import`) that spoils the daemon's trips to its refit workers.
 * REFIT_FAULT is `hang`, `throw`, `die`, `kill` (the whole process) or `slow:MILLISECONDS`.
 * REFIT_FAULT_AT lists the trips to spoil, counted from 1 and separated by commas. The default is the first.
 */
import { isMainThread } from 'node:worker_threads';

const [fault, delay] = (process.env.REFIT_FAULT ?? '').split(':');
const spoiltTrips = (process.env.REFIT_FAULT_AT ?? '1').split(',').map(Number);

if (isMainThread) {
  const { prototype } = (await import('piscina')).Piscina;
  const { run } = prototype;
  let trips = 0;
  prototype.run = function (jobs, options) {
    return run.call(this, jobs, spoiltTrips.includes(++trips) ? { ...options, filename: import.meta.url } : options);
  };
}

/** Takes the place of the worker's entry point. */
export default async function spoil(jobs) {
  const { default: fitAll } = await import('../../dist/daemon/refits/worker.js');
  const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  if (fault === 'hang') block(Infinity);
  if (fault === 'slow') block(Number(delay));
  if (fault === 'die') process.exit(1);
  if (fault === 'kill') process.kill(process.pid, 'SIGKILL');
  return fitAll(fault === 'throw' ? jobs.map(() => null) : jobs);
}
