import { describe, expect, it } from 'vitest';
import { parseLine } from '../../../src/formats/messages/line-protocol.js';
import { splitPayloads } from '../../../src/server/payloads.js';
import { decode, flat, rowsOf } from '../helpers.js';

const TIME = '2026-03-09T10:14:33.000Z';
const LINE = 'cpu,host=a,core=0 idle=91.5,busy=8i,note="1" 1773051273000000000';
const TELEGRAF = {
  fields: { idle: 91.5, busy: 8, note: 'hot' },
  name: 'cpu',
  tags: { host: 'a', core: '0' },
  timestamp: 1773051273,
};

describe.each([
  ['line protocol', LINE],
  ["Telegraf's JSON", TELEGRAF],
  ['a Telegraf batch', { metrics: [TELEGRAF] }],
])('a point in %s', (_, message) => {
  it('has its series as the key, and never a tag as a feature', () => {
    expect(decode(message).map(flat)).toEqual([{ key: 'cpu,core=0,host=a', time: TIME, idle: 91.5, busy: 8 }]);
  });

  it.each(['host', 'tags.host'])('keeps series apart by name when the key is %s', (key) => {
    expect(decode(message, { key }).map(flat)).toEqual([{ key: 'a', time: TIME, 'cpu.0.idle': 91.5, 'cpu.0.busy': 8 }]);
  });

  it('is a part of a row in the long layout', () => {
    expect(decode(message, { key: 'host', layout: 'long', exclude: ['*.busy'] })).toMatchObject([
      { features: ['cpu.0.idle'], partial: true },
    ]);
  });
});

describe('line protocol', () => {
  it('has every type of field', () => {
    const { fields } = parseLine('m a=-1.5e+3,b=-12i,c=12u,d=t,e=FALSE,f="x=1, \\"y\\" \\\\",g=1');
    expect(fields).toEqual({ a: -1500, b: -12, c: 12, d: 1, e: 0, g: 1 });
  });

  it('undoes the escapes of each element, and leaves other backslashes and quotes', () => {
    expect(parseLine(String.raw`my\ m\,1,tag\=\ k=a\,b\ c,path=C:\tmp,"q"=🍭 field\ k\,=1 -5`)).toEqual({
      name: 'my m,1',
      tags: { 'tag= k': 'a,b c', path: 'C:\\tmp', '"q"': '🍭' },
      fields: { 'field k,': 1 },
      timestamp: -5,
    });
  });

  it.each([
    'm',
    'm,t=1',
    'm,t x=1',
    'm,t= x=1',
    'm x=',
    'm x=1,',
    'm x=abc',
    'm x=1.5i',
    'm x=-1u',
    'm x="a',
    'm x=1 1.5',
    'm x=1 "1"',
    'm x=1 1 1',
  ])('refuses %j', (line) => expect(() => parseLine(line)).toThrow(/line protocol/));

  it("has a point a line, passes over comments, and takes Kafka's time for a point with none", () => {
    const events = decode('# a comment\r\nm x=1\r\n\r\nm x=2 1773051273000\r\n', {}, { id: 'm', time: 7 });
    expect(events).toMatchObject([
      { id: 'm/0', time: 7, ownTime: false },
      { id: 'm/1', time: Date.parse(TIME) },
    ]);
  });

  it('can name the sensor in a tag', () => {
    expect(decode('m,device=a,sensor=flow value=3 1', { sensor: 'sensor' })).toMatchObject([
      { key: 'm,device=a', features: ['flow'], partial: true },
    ]);
  });
});

describe("Telegraf's habits", () => {
  const TEXT = 'log,q="a x=1,message="one\n# two \\" \nthree, y=9",y=2 1773051273\nlog x=3\n';

  it('include line feeds in a string: in a message, a request and a file', async () => {
    const expected = [{ x: 1, y: 2, time: TIME }, { x: 3 }];
    expect(decode(TEXT).map(flat)).toMatchObject(expected);
    expect(splitPayloads(Buffer.from(TEXT)).flatMap((part) => decode(part).map(flat))).toMatchObject(expected);
    expect(await rowsOf(TEXT)).toMatchObject(expected);
  });

  it('include series too long for a name, which keep their short tags and stay distinct', () => {
    const line = (hash) => `docker_mem,com.docker.compose.hash=${hash.repeat(300)},container_name=db,host=a usage=1`;
    const [first, second] = ['a', 'b'].map((hash) => decode(line(hash))[0].key);
    expect(first).toMatch(/^docker_mem,container_name=db,host=a~[0-9a-f]{12}$/);
    expect(second).not.toBe(first);
    const [one, other] = ['a', 'b'].map((hash) => decode(line(hash), { key: 'host' })[0].features[0]);
    expect([one.length <= 256, one === other, one]).toEqual([
      true,
      false,
      expect.stringMatching(/^docker_mem\..*\.db\.usage$/),
    ]);
  });
});
