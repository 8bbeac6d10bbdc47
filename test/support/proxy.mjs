import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { LOOPBACK } from './ports.mjs';

/**
 * Stands between a client and a server on a loopback `port`. After `holdAt(text)`, the first request that holds the
 * text is kept back, with all that follows it on its connection, as if the network had stalled.
 */
export async function startProxy(port) {
  const sockets = new Set();
  let trap = null;
  const server = createServer((client) => {
    const upstream = connect(port, LOOPBACK);
    let passed = Promise.resolve();
    for (const socket of [client, upstream]) sockets.add(socket.on('error', () => {}));
    upstream.on('data', (bytes) => client.write(bytes)).on('close', () => client.destroy());
    client.on('close', () => passed.then(() => upstream.end()));
    client.on('data', (bytes) => {
      if (trap && bytes.includes(trap.text)) {
        const { promise, release } = gate();
        passed = promise;
        trap.caught(() => (release(), once(upstream, 'data')));
        trap = null;
      }
      void passed.then(() => upstream.write(bytes));
    });
  });
  await once(server.listen(0, LOOPBACK), 'listening');
  return {
    address: `${LOOPBACK}:${server.address().port}`,
    /** Resolves once a request is held, to a function that lets it through and waits for the answer. */
    holdAt: (text) => new Promise((caught) => (trap = { text, caught })),
    stop() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

function gate() {
  let release;
  return { promise: new Promise((resolve) => (release = resolve)), release };
}
