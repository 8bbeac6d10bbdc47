import { expect, it } from 'vitest';
import { describeWith } from '../../support/needs.mjs';
import { Drill } from './drill.js';

const COUNT = 1000;

function bigEndian(number) {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32BE(number);
  return bytes;
}

describeWith(['kafka', 'redis'], 'integer keys', () => {
  it.concurrent.for([
    ['auto', 'bytes:000003e7'],
    ['integer', '999'],
  ])('stay distinct under kafka.keyFormat %s', async ([keyFormat, lastName], context) => {
    const drill = await Drill.open(context, { partitions: 1 });
    await drill.topics.send(Array.from({ length: COUNT }, (_, id) => ({ key: bigEndian(id), value: '{"flow": 1}' })));
    await drill.startInProcess({ kafka: { keyFormat } });
    await drill.caughtUp();

    const names = (await drill.topics.readJson(drill.topics.scores)).map(({ key }) => key);
    expect([new Set(names).size, names.at(-1)]).toEqual([COUNT, lastName]);
  });
});
