import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child } from './child.mjs';
import { removeFolder, scratchFolder } from './folders.mjs';
import { freePort, LOOPBACK } from './ports.mjs';

/**
 * Starts a Redis on loopback. `config` holds further lines of redis.conf. With `certificates` it speaks only TLS.
 * Its data survives `halt` and `start`.
 */
export async function startRedis({ config = [], certificates, sentinel = false } = {}) {
  const folder = scratchFolder('redis');
  const port = await freePort();
  const file = join(folder, 'redis.conf');
  const listen = certificates ? tlsLines(port, certificates) : [`port ${port}`];
  const storage = sentinel ? [] : ['save ""', 'appendonly yes', 'appendfsync no'];
  writeFileSync(file, [`bind ${LOOPBACK}`, `dir "${folder}"`, ...listen, ...storage, ...config, ''].join('\n'));

  let child;
  const server = {
    url: `${certificates ? 'rediss' : 'redis'}://${LOOPBACK}:${port}`,
    address: `${LOOPBACK}:${port}`,
    port,
    async start() {
      child = new Child('redis-server', sentinel ? [file, '--sentinel'] : [file]);
      await child.until('Redis listens', () => /Ready to accept|Sentinel ID/.test(child.stdout), { interval: 20 });
    },
    halt: (signal) => child.stop(signal),
    async stop() {
      await child.kill();
      removeFolder(folder);
    },
  };
  await server.start();
  return server;
}

const tlsLines = (port, { ca, server }) => [
  'port 0',
  `tls-port ${port}`,
  `tls-ca-cert-file "${ca}"`,
  `tls-cert-file "${server.cert}"`,
  `tls-key-file "${server.key}"`,
];
