import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { decodeChunks } from '../../../src/formats/files/encoding.js';
import { JsonSplitter } from '../../../src/formats/files/json-splitter.js';
import { readEvents } from '../../../src/formats/files/read-events.js';
import { TextSource } from '../../../src/formats/files/text-source.js';
import { attempt, read, rowsOf, SEEDED, settingsWith } from '../helpers.js';

const range = (length) => Array.from({ length }, (_, i) => i);
const lines = (items) => `${items.join('\n')}\n`;

// Long enough to span several chunks.
const EVENTS = range(2000).map((i) => ({
  key: ['Kühler €', 'b}"'][i % 2],
  time: new Date(1.7e12 + i * 1000).toISOString(),
  flow: (i * 7) % 13,
  temp: i / 8,
}));
const quoted = (key) => `"${key.replaceAll('"', '""')}"`;
const CSV = lines([
  'key,time,flow,temp',
  ...EVENTS.map(({ key, time, flow, temp }) => [quoted(key), time, flow, temp]),
]);
const JSON_LINES = lines(EVENTS.map((event) => JSON.stringify(event)));
const readingsOf = ({ key, time, ...sensors }) =>
  Object.entries(sensors).map(([sensor, value]) => [quoted(key), sensor, value, time]);
const long = (readings) => lines(['device,sensor,value,time', ...readings]);
const byTime = (rows) => rows.toSorted((a, b) => a.time.localeCompare(b.time));

describe('a file is recognised by its content', () => {
  it.each(
    Object.entries({
      CSV,
      'gzipped CSV': gzipSync(CSV),
      'Windows-1252': iconv.encode(CSV, 'windows-1252'),
      'JSON lines': JSON_LINES,
      'JSON lines under a comment': `// pump 7\n\n${JSON_LINES}`,
      'gzipped UTF-16 JSON lines': gzipSync(iconv.encode(JSON_LINES, 'utf-16le', { addBOM: true })),
      'a JSON array on one line': JSON.stringify(EVENTS),
      'an indented JSON array': JSON.stringify(EVENTS, null, 2),
      'indented objects': lines(EVENTS.map((event) => JSON.stringify(event, null, 2))),
      'an envelope': JSON.stringify({ count: 2000, data: EVENTS }, null, 1),
    }),
  )('as %s', async (_, content) => {
    const { rows, events } = await read(content);
    expect(rows).toEqual(EVENTS);
    expect(events.at(-1).id).toBe('row/2000');
  });

  it('as line protocol', async () => {
    expect(await rowsOf('# DML\npump,unit=a flow=1,temp=2 1000000000000000000\n')).toEqual([
      { key: 'pump,unit=a', time: '2001-09-09T01:46:40.000Z', flow: 1, temp: 2 },
    ]);
  });

  it('as one reading a row, and gives the rows of the wide file', async () => {
    expect(byTime(await rowsOf(long(EVENTS.flatMap(readingsOf))))).toEqual(EVENTS);
  });

  it('in another character set when told', async () => {
    const bytes = iconv.encode('key,x\nНасос,1\n', 'windows-1251');
    expect(await rowsOf(bytes, { encoding: 'windows-1251' })).toMatchObject([{ key: 'Насос' }]);
    expect((await read(bytes)).notices[0]).toMatch(/not UTF-8.*--encoding/);
  });
});

describe('the start of a file', () => {
  it('says in one line what became of each column', async () => {
    const { notices } = await read(
      'Site A\nunit;time;flow;note;y\na;2026-03-19;1,5;ok;0\n',
      { key: 'unit' },
      { label: 'y' },
    );
    expect(notices).toEqual([
      'table with semicolons, header on line 2; key: unit; time: time; label: y; 1 feature: flow; left out: note',
    ]);
  });

  it('warns of what may be labels, ids, counters, times or machines, of odd cells, and of patterns that match nothing', async () => {
    const rows = range(8).map((i) => [i % 3, i % 2, 77, 1.7e9 + 60 * i, 'a', '<5', i]);
    const { notices } = await read(lines(['x,Anomaly,unit_id,when,device,p,k', ...rows]), { exclude: ['lable'] });
    const expected = [
      /"p" is left out/,
      /"lable"/,
      /"device".*--key/,
      /"Anomaly".*label/,
      /"unit_id".*an id/,
      /"when".*--time/,
      /"k".*row counter/,
    ];
    expect(notices.slice(1)).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  });

  it('warns of JSON that holds whole columns', async () => {
    const { notices } = await read(JSON.stringify({ flow: { ...range(50) }, temp: range(50) }));
    expect(notices.at(-1)).toMatch(/export it with an object a row/);
  });

  it('warns when a JSON feature turns to text', async () => {
    const { notices } = await read(`${JSON_LINES}{"flow":"ERR","temp":1}\n`);
    expect(notices.at(-1)).toMatch(/"flow" is text in some events/);
  });

  it.each([CSV, JSON_LINES])('is refused when a flag names no column', async (content) => {
    await expect(read(content, { key: 'unit' })).rejects.toThrow(
      /--key: no column is named "unit"; there are key, time, flow, temp/,
    );
  });
});

describe('a file of single readings', () => {
  it('needs both of its columns', async () => {
    await expect(read('point,v\nflow,1\n', { sensor: 'point' })).rejects.toThrow(/both --sensor and --value/);
  });

  it('skips a word, and a late reading, without passing them on as rows', async () => {
    const rows = await rowsOf(long(['a,x,1,0', 'a,mode,auto,0', 'a,x,2,60', 'a,y,3,0']));
    expect(rows.map(({ x, y, skip }) => [x, y, skip].join())).toEqual([',,not a number', '1,,', '2,,', ',,late']);
  });
});

describe('the times of a file', () => {
  const days = (...dates) =>
    dates.flatMap((date) =>
      range(1440).map((minute) => `${date} ${Math.floor(minute / 60)}:${String(minute % 60).padStart(2, '0')}`),
    );
  const csv = (times) => lines(['time,x', ...times.map((time) => `${time},1`)]);
  const json = (times) => lines(times.map((time) => JSON.stringify({ time, x: 1 })));

  it.each([csv, json])('take the order of day and month from a later row', async (write) => {
    const dayFirst = await rowsOf(write(days('10/03/2026', '11/03/2026', '12/03/2026', '13/03/2026')));
    const monthFirst = await rowsOf(write(days('03/10/2026', '03/11/2026', '03/12/2026', '03/13/2026')));
    expect([dayFirst.length, dayFirst[0].time]).toEqual([5760, '2026-03-10T00:00:00.000Z']);
    expect(monthFirst).toEqual(dayFirst);
  });

  it('are refused when no row settles it, even with --skip-bad', async () => {
    await expect(read(csv(days('10/03/2026')), {}, { skipBad: true })).rejects.toThrow(/line 2: .*--date-order/);
  });

  it('are refused newest first or grouped by sensor, until sorted', async () => {
    const reversed = lines(EVENTS.toReversed().map((event) => JSON.stringify(event)));
    const grouped = long(EVENTS.flatMap(readingsOf).sort((a, b) => (a[0] + a[1]).localeCompare(b[0] + b[1])));
    for (const content of [reversed, grouped]) {
      await expect(read(content)).rejects.toThrow(/--sort/);
      expect(byTime(await rowsOf(content, {}, { sort: true }))).toEqual(EVENTS);
    }
  });

  it('are counted at the end when they are irregular', async () => {
    const { rows, notices } = await read(csv(['2026-03-19', '2026-03-20', '2026-03-01', '2026-03-21']));
    expect(rows.map(({ skip }) => skip)).toEqual([undefined, undefined, 'late', undefined]);
    expect(notices.at(-1)).toMatch(/1 row skipped as late/);
  });
});

describe('labels', () => {
  it('are kept apart from the features', async () => {
    const { events } = await read('x,y\n1,0\n1,1.0\n1,\n1,normal\n1,attack\n1,true\n', {}, { label: 'Y' });
    expect(events.map(({ label }) => label)).toEqual([0, 1, NaN, 0, 1, 1]);
    expect(events[0].features).toEqual(['x']);
  });
});

describe('a bad file', () => {
  const BROKEN = '{"x":1}\n{"x":\n{"x":3}\n';

  it('gives every event before the bad row, and then its line', async () => {
    const { rows, error } = await attempt(BROKEN);
    expect(rows).toMatchObject([{ x: 1 }]);
    expect(error.message).toMatch(/line 2: not valid JSON.*--skip-bad/);
  });

  it('keeps one event a row with --skip-bad', async () => {
    expect(await rowsOf(BROKEN, {}, { skipBad: true })).toMatchObject([
      { x: 1 },
      { skip: expect.stringMatching(/^line 2/) },
      { x: 3 },
    ]);
  });

  it.each([
    ['is empty', '', /no rows of data/],
    ['is a zip archive', Buffer.from('504b03041400', 'hex'), /zip archive.*unpack/],
    ['is an old workbook', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /Excel workbook.*CSV/],
    ['is in MDF', `MDF     4.10    ${'\0'.repeat(48)}`, /ASAM MDF.*asammdf/],
    ['is a trace of CAN', 'date Thu May 21 08:00:00 2026\r\nbase hex  timestamps absolute\r\n', /Vector ASC.*cantools/],
    ['is binary', Buffer.of(1, 2, 3, 0, 5), /not text/],
    ['has gzip cut short', gzipSync(CSV).subarray(0, 5000), /gzip data is damaged or cut short/],
    ['has an array cut short', '[\n{"x":1},\n{"x":2},\n', /line 4: not valid JSON/],
    ['has a bad element', '[\n{"x":1},\n{"x":}\n]', /line 3: not valid JSON/],
  ])('is refused when it %s', async (_, content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  it('is refused when a row has no end, or the file is absent', async () => {
    await expect(read(`a,b\n1,2\n3,"${'4\n'.repeat(1e5)}`, { limits: { messageBytes: 1000 } })).rejects.toThrow(
      /line 3: the row is over 1000 bytes/,
    );
    await expect(readEvents('absent.csv', settingsWith()).next()).rejects.toThrow(
      'cannot read absent.csv: no such file or directory',
    );
  });

  it('never gives anything but events or an input error', async () => {
    const piece = fc.constantFrom(
      ...',,,;\t|  "\n\n\n\r#{}[]:=-',
      '1',
      '2.5',
      '3,5',
      'x',
      'time',
      'key',
      'sensor',
      'value',
      '2026-03-19',
      '10:14',
      'NA',
      '{"x":1}',
    );
    const property = fc.asyncProperty(
      fc.string({ unit: piece, maxLength: 40, size: 'max' }),
      fc.boolean(),
      async (content, skipBad) => {
        const { error, events } = await attempt(content, {}, { skipBad });
        if (error) expect(error).toBeInstanceOf(InputError);
        for (const { features, values } of events) expect(new Set(features).size).toBe(values.length);
      },
    );
    await fc.assert(property, { ...SEEDED, numRuns: 1000 });
  });
});

describe('where chunks are cut', () => {
  const cutAt = (whole, cuts) =>
    [0, ...cuts.toSorted((a, b) => a - b)].map((start, i, all) => whole.slice(start, all[i + 1]));
  const cuts = fc.array(fc.integer({ min: 4, max: 60 }));

  it('changes no character and no line end', async () => {
    const text = fc
      .string({ unit: fc.constantFrom('a', 'é', '€', '🍭', '\r', '\n'), maxLength: 30 })
      .map((rest) => `ab${rest}`);
    const property = fc.asyncProperty(
      text,
      fc.constantFrom('utf-8', 'utf-16le'),
      cuts,
      async (written, encoding, at) => {
        let seen = '';
        for await (const chunk of new TextSource(decodeChunks(cutAt(Buffer.from(written, encoding), at))).chunks())
          seen += chunk;
        expect(seen).toBe(written.replace(/\r\n?/g, '\n'));
      },
    );
    await fc.assert(property, SEEDED);
  });

  it('changes no element of a JSON array', () => {
    const property = fc.property(fc.array(fc.dictionary(fc.string(), fc.jsonValue())), cuts, (objects, at) => {
      const [text, splitter] = [JSON.stringify(objects, null, 1), new JsonSplitter()];
      const rows = [...cutAt(text, at).flatMap((chunk) => splitter.push(chunk)), ...splitter.end()];
      expect(rows.map((row) => JSON.parse(row.text))).toEqual(JSON.parse(text));
    });
    fc.assert(property, SEEDED);
  });
});

describe('published data', () => {
  const folder = process.env.TAILWATCH_DATA;
  const published = (name, standIn) => (folder ? readFileSync(join(folder, name)) : standIn);

  it('from SKAB is read as it is, with a warning about its answers', async () => {
    const standIn = 'datetime;Volume Flow RateRMS;anomaly;changepoint\r\n2020-03-09 10:14:33;32.0;0.0;0.0\r\n';
    const { rows, notices } = await read(published('skab/as-published-valve1-0.csv', standIn));
    expect(rows[0]).toMatchObject({ time: '2020-03-09T10:14:33.000Z', 'Volume Flow RateRMS': 32 });
    expect(notices.join('\n')).toMatch(/"anomaly" looks like a label[^]*"changepoint" looks like a label/);
  });

  it('from GECCO is read as it is, with its gaps', async () => {
    const bytes = published('gecco/water.csv.gz', gzipSync('time,Tp\n2016-01-01T00:00:00Z,5\n2016-01-01T00:01:00Z,\n'));
    const { events } = await read(bytes);
    expect(events.length).toBe(gunzipSync(bytes).toString().trim().split('\n').length - 1);
    expect(events.some(({ values }) => values.some(Number.isNaN))).toBe(true);
    expect(events.every(({ skip }) => skip === null)).toBe(true);
  });
});
