import { Redis } from 'ioredis';
import { startRedis } from './redis-server.mjs';

/** A Redis for one test alone, to be damaged at will. `call` and `callBuffer` run a command on it. */
export async function ownRedis({ onTestFinished }, options) {
  const server = await startRedis(options);
  onTestFinished(() => server.stop());
  const caller =
    (method) =>
    async (...command) => {
      const client = new Redis(server.url, { retryStrategy: null, enableReadyCheck: false, protocol: 2 });
      try {
        return await client.on('error', () => {})[method](...command);
      } finally {
        client.disconnect();
      }
    };
  return { ...server, call: caller('call'), callBuffer: caller('callBuffer') };
}
