import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

export const LOOPBACK = '127.0.0.1';

/** They lie below the kernel's own range, so no socket takes one while its server restarts. */
const [FIRST, SHARE, SHARES] = [10_000, 500, 44];
/** A port is free for a while before its server has started, so each worker of a test run draws from a share of its own. */
const first = FIRST + SHARE * (Number(process.env.VITEST_POOL_ID ?? 0) % SHARES);
const handedOut = new Set();

/** A free loopback port. */
export async function freePort() {
  for (;;) {
    // Those that were handed out first are long done with.
    if (handedOut.size > SHARE / 2) handedOut.delete(handedOut.values().next().value);
    const port = first + randomInt(SHARE);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (await canListen(port)) return port;
  }
}

function canListen(port) {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, LOOPBACK, () => server.close(() => resolve(true)));
  });
}
