import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/folders.mjs';
import { spawnDaemon, startDaemon } from '../../support/tailwatch.mjs';

const REQUEST = 1000;
const withHeap = (megabytes) => [`--max-old-space-size=${megabytes}`];
const events = (from) => Array.from({ length: REQUEST }, (_, i) => ({ key: `key-${from + i}`, flow: i, temp: 1 }));

describe('a fleet that is too large for the heap', () => {
  it('is refused in words, while known keys are scored, and waits for more memory after a restart', async (context) => {
    const cwd = scratchFolder('memory');
    const daemons = [await startDaemon({}, { cwd, nodeArgs: withHeap(128) })];
    context.onTestFinished(() => Promise.all(daemons.map((daemon) => daemon.kill())));
    const [daemon] = daemons;

    let [sent, rejected] = [0, []];
    for (; rejected.length === 0 && sent < 100_000; sent += REQUEST) {
      rejected = (await daemon.post('/v1/events', events(sent))).body.rejected ?? [];
    }
    const known = sent - rejected.length;
    expect(JSON.stringify(rejected[0])).toContain(`no room in this replica's memory for more than ${known} keys`);
    expect(await daemon.metric('tailwatch_problem', { code: 'too-many-keys', blocking: false })).toBe(1);
    const { results } = (await daemon.post('/v1/events', events(0))).body;
    expect(results.filter(({ status }) => status === 'warming')).toHaveLength(REQUEST);
    expect(await daemon.stop()).toMatchObject({ code: 0 });

    daemons.push(await spawnDaemon({}, { cwd, nodeArgs: withHeap(80) }));
    await daemons[1].logged(/"code":"memory-full"/);
    await daemons[1].kill();
    daemons.push(await startDaemon({}, { cwd, nodeArgs: withHeap(128) }));
    expect(await daemons[2].metric('tailwatch_keys')).toBe(known);
  });
});
