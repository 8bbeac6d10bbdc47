import { createLogger } from '../../src/cli/daemon/logger.js';
import { runDaemon } from '../../src/cli/daemon/serve.js';
import { configSchema } from '../../src/config/schema.js';
import { Watched } from './child.mjs';
import { scratchFolder } from './folders.mjs';
import { freePort, LOOPBACK } from './ports.mjs';
import { withDaemonClient } from './tailwatch.mjs';

/**
 * The daemon of `tailwatch run`, with its adapters, workers and server, inside the test's process. Its code is loaded
 * and compiled already, which saves most of what a short life costs. It can be stopped, but not killed or frozen.
 */
class InProcessDaemon extends withDaemonClient(Watched) {
  private readonly stopping = new AbortController();
  private readonly exited;

  constructor(config) {
    super();
    this.url = `http://${LOOPBACK}:${config.http.port}`;
    const log = createLogger(config.log, { write: (line) => void (this.stderr += line) });
    this.exited = runDaemon(config, log, this.stopping.signal).then(
      () => (this.ended = { code: 0 }),
      (error) => ((this.stderr += `${error.stack}\n`), (this.ended = { code: 1 })),
    );
  }

  stop() {
    this.stopping.abort();
    return this.exited;
  }

  dispose() {
    return this.stop();
  }
}

/** Like `spawnDaemon`. */
export async function spawnInProcess(config = {}) {
  const [http, state] = [
    { port: await freePort(), ...config.http },
    { dir: scratchFolder('state'), ...config.state },
  ];
  return new InProcessDaemon(configSchema.parse({ ...config, http, state }));
}

/** Like `startDaemon`. */
export const startInProcess = async (config) => (await spawnInProcess(config)).ready();
