import { once } from 'node:events';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { configSchema, type Config } from '../../config/schema.js';
import type { Ingest } from '../../daemon/api.js';
import { systemClock } from '../../daemon/clock.js';
import { healthyStart, simulateFleet } from '../../simulator/fleet.js';
import { notice, print } from '../output.js';
import { Commentary } from './commentary.js';
import { serve } from './serve.js';

const AIRCRAFT = 6;
/** Milliseconds between two events of one aircraft, which so flies at five times its real pace. */
const INTERVAL = 200;
const FLEET = { aircraft: AIRCRAFT, interval: INTERVAL, flights: true, flaws: true };
const MOST_ROUNDS_AT_ONCE = 400;

/** The embedded daemon, fed by the simulator. Each run has a state folder of its own, so it starts afresh. */
export async function runDemo(config: Config, stop: AbortSignal): Promise<void> {
  const defaults = configSchema.parse({});
  const parent = config.state.dir === defaults.state.dir ? tmpdir() : config.state.dir;
  await mkdir(parent, { recursive: true });
  const dir = await mkdtemp(join(parent, 'tailwatch-demo-'));
  const isTaken = config.http.port === defaults.http.port && !(await isFree(config.http));
  const http = { ...config.http, port: isTaken ? 0 : config.http.port };
  const { kafka, redis, input } = defaults;
  // Routine log lines would break up the commentary.
  const log = config.log.level === defaults.log.level ? { level: 'warn' as const } : config.log;
  try {
    await serve(
      {
        ...config,
        kafka,
        redis,
        input,
        http,
        log,
        runs: { ...config.runs, field: 'flight' },
        state: { ...config.state, dir },
      },
      stop,
      async (running) => {
        await print(
          `Watching ${AIRCRAFT} simulated aircraft, which fly from gate to gate and break now and then. Dashboard: ${running.url}/\n`,
        );
        notice('Press Ctrl-C to stop.');
        const commentary = new Commentary(Date.now());
        running.daemon.events.on('published', (_partition, output) => process.stdout.write(commentary.on(output)));
        running.daemon.events.on('judged', (_runs, warnings) => process.stdout.write(commentary.onWarnings(warnings)));
        if (running.ingest) await feed(running.ingest, stop);
      },
    );
  } finally {
    await rm(dir, { recursive: true, force: true });
  }
}

/** The fleet's healthy start is dated in the past, so it is sent at once and the first fault comes straight away. */
async function feed(ingest: Ingest, stop: AbortSignal): Promise<void> {
  const start = Date.now() - healthyStart(FLEET) * INTERVAL;
  const fleet = simulateFleet({ ...FLEET, start });
  for (let sent = 0; !stop.aborted;) {
    const rounds = Math.min(MOST_ROUNDS_AT_ONCE, Math.max(1, Math.floor((Date.now() - start) / INTERVAL) - sent));
    await ingest.submit(
      Array.from({ length: rounds * AIRCRAFT }, () => Buffer.from(JSON.stringify(fleet.next().value))),
    );
    sent += rounds;
    await systemClock.pause(Math.max(0, start + sent * INTERVAL - Date.now()), stop);
  }
}

async function isFree({ host, port }: Config['http']): Promise<boolean> {
  const server = createServer().listen(port, host);
  return once(server, 'listening').then(
    () => once(server.close(), 'close').then(() => true),
    () => false,
  );
}
