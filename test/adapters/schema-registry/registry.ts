import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

type Entry = { schema: string; schemaType?: string; references?: { name: string; subject: string; version: number }[] };
type Fault = { status: number; body: string } | 'hang' | 'reset';

/** The read side of the Confluent REST API, on loopback, for one test. */
export async function startRegistry(ids: Record<number, Entry>, subjects: Record<string, Entry> = {}) {
  const entries = new Map([
    ...Object.entries(ids).map(([id, entry]) => [`/schemas/ids/${id}`, entry] as const),
    ...Object.entries(subjects).map(
      ([name, entry]) => [`/subjects/${encodeURIComponent(name)}/versions/1`, entry] as const,
    ),
  ]);
  const registry = { url: '', fault: null as Fault | null, authorizations: [] as (string | undefined)[], entries };

  const server = createServer((request, response) => {
    registry.authorizations.push(request.headers.authorization);
    const { fault } = registry;
    if (fault === 'hang') return;
    if (fault === 'reset') return request.socket.destroy();
    if (fault) return response.writeHead(fault.status).end(fault.body);

    const path = request.url!.split('?')[0];
    const code = path.startsWith('/schemas/ids/') ? 40403 : path.startsWith('/subjects/') ? 40401 : 404;
    response.writeHead(entries.has(path) ? 200 : 404, { 'content-type': 'application/vnd.schemaregistry.v1+json' });
    const body = entries.get(path) ?? { error_code: code, message: 'Not found' };
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  registry.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return registry;
}

export function framed(id: number, payload: Buffer): Buffer {
  const header = Buffer.alloc(5);
  header.writeInt32BE(id, 1);
  return Buffer.concat([header, payload]);
}
