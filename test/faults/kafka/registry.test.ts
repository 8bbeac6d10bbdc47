import { expect, it } from 'vitest';
import { framed, startRegistry } from '../../adapters/schema-registry/registry.js';
import { describeWith } from '../../support/needs.mjs';
import { BLOCKING, Drill, reported } from './drill.js';

const SCHEMA = { schemaType: 'JSON', schema: '{"type": "object"}' };

describeWith(['kafka', 'redis'], 'when the schema registry is down', () => {
  it('the partitions that need it wait, and nothing becomes a dead letter', async (context) => {
    const drill = await Drill.open(context);
    const { topics } = drill;
    const registry = await startRegistry({ 1: SCHEMA, 2: SCHEMA });
    const feedWithSchema = (id, rounds) => {
      const frame = (message) => ({ ...message, value: framed(id, Buffer.from(message.value)) });
      return drill.feed(rounds, { send: (messages) => topics.send(messages.map(frame)) });
    };
    const daemon = await drill.startInProcess({ schemaRegistry: { url: registry.url } });
    await feedWithSchema(1, 300);
    await drill.caughtUp();

    registry.fault = { status: 503, body: 'upstream unavailable' };
    await feedWithSchema(2, 200);
    await reported(daemon, 'registry-unavailable', BLOCKING);
    expect(await topics.committed()).toEqual([300, 300]);

    registry.fault = null;
    await drill.expectUndisturbedResults();
    expect(await topics.ends(topics.deadLetters)).toEqual([0, 0]);
  });
});
