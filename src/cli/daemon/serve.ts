import { once } from 'node:events';
import type { Logger } from 'pino';
import { lockFolder } from '../../adapters/embedded/lock.js';
import { detectorSettings, inputSettings, type Config } from '../../config/schema.js';
import type { DaemonApi, Ingest } from '../../daemon/api.js';
import { abortable } from '../../daemon/async.js';
import { Daemon } from '../../daemon/daemon.js';
import { DiagnosedError } from '../../daemon/errors.js';
import { Problems } from '../../daemon/problems.js';
import { workerThreads } from '../../daemon/refits/workers.js';
import { TailwatchError } from '../../base/errors.js';
import { Dispatcher } from '../../notify/dispatcher.js';
import { startServer } from '../../server/server.js';
import { thresholdOf } from '../../detector/settings.js';
import { referencesFrom } from '../load.js';
import { warningsAbout } from '../risky-settings.js';
import { watchForFeatures } from './absent-features.js';
import { createLogger } from './logger.js';
import { openPayloadDecoder, openStore, openTransport, usesKafka, usesRedis } from './ports.js';
import { watchRules, watchSkips } from './warnings.js';

/** By then the state is safe, so a connection that will not close is not worth more than this. */
const CLOSE_TIMEOUT = 3000;
const UNCLEAN_STOP = 'Stopped without a last checkpoint. The next start replays what it lacks.';

export interface Running {
  daemon: DaemonApi;
  ingest: Ingest | null;
  url: string;
}

type Closer = () => Promise<unknown>;

type Companion = (running: Running) => Promise<void>;

/** Runs the daemon as this process's work, which ends with it. */
export async function serve(config: Config, stop: AbortSignal, alongside?: Companion): Promise<void> {
  try {
    await runDaemon(config, createLogger(config.log), stop, alongside);
  } finally {
    // The process ends by itself, unless a connection that did not close holds it.
    setTimeout(() => process.exit(), 500).unref();
  }
}

/** Wires the daemon and runs it until `stop` aborts, or until `alongside` fails. */
export async function runDaemon(config: Config, log: Logger, stop: AbortSignal, alongside?: Companion): Promise<void> {
  const closers: Closer[] = [];
  try {
    const { daemon, dispatcher, ingest, server } = await assemble(config, log, closers);
    log.info({ url: server.url }, 'Listening');
    if (usesKafka(config) && !usesRedis(config)) log.warn('With no redis.url the state is local: run only one replica');
    for (const warning of warningsAbout(config)) log.warn({ code: 'risky-setting' }, warning);
    daemon.start(server.address);
    dispatcher.start(server.address);
    await alongside?.({ daemon, ingest, url: server.url });
    if (!stop.aborted) await once(stop, 'abort');

    log.info('Stopping');
    await ingest?.drain();
    const [clean] = await Promise.all([daemon.stop(), dispatcher.stop()]);
    if (!clean) throw new TailwatchError('unclean-stop', UNCLEAN_STOP);
    log.info('Stopped');
  } catch (error) {
    if (error instanceof DiagnosedError) error.message += ` ${error.remedy}`;
    throw error;
  } finally {
    await closeAll(closers, log);
  }
}

async function assemble(config: Config, log: Logger, closers: Closer[]) {
  const reporting = { log, problems: new Problems(log) };
  const models = await referencesFrom(config);
  const payloads = await openPayloadDecoder(config);
  if (!usesKafka(config) || !usesRedis(config)) closers.push(await lockFolder(config.state.dir));
  const store = await openStore(config, reporting);
  closers.push(() => store.close());
  const transport = await openTransport(config, reporting);
  closers.push(() => transport.close());
  const workers = workerThreads(config.refit.workers);
  closers.push(() => workers.close());

  const { source, sink, runLog, ingest } = transport;
  const settings = { ...config, ...detectorSettings(config), input: inputSettings(config) };
  const daemon = new Daemon({ settings, ...models, source, sink, runLog, store, workers, payloads, ...reporting });
  const dispatcher = new Dispatcher(config.notify, daemon.fleet, store, reporting);
  const { http, metrics, features, alert } = config;
  watchForFeatures(Object.keys(features), daemon, reporting.problems);
  watchRules(daemon, reporting.problems);
  watchSkips(daemon, reporting.problems);
  const threshold = thresholdOf(alert);
  const server = await startServer({ daemon, dispatcher, ingest, http, metrics, threshold, log });
  closers.push(() => server.close());
  return { daemon, dispatcher, ingest, server };
}

async function closeAll(closers: Closer[], log: Logger): Promise<void> {
  for (const close of closers.reverse()) {
    await abortable(close(), AbortSignal.timeout(CLOSE_TIMEOUT)).catch((err: unknown) => {
      log.warn({ err }, 'A connection did not close');
    });
  }
}
