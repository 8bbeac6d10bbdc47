import { describe, expect, it } from 'vitest';
import { attempt, read } from '../helpers.js';

const range = (length) => Array.from({ length }, (_, i) => i);
const lines = (rows) => `${rows.join('\n')}\n`;
const clock = (i) => `2026-05-21 08:00:${String(i).padStart(2, '0')}`;
const ROWS = range(6).map((i) => [clock(i), 3.5 + (i % 3), 70.25 - (i % 2)]);
const EXPECTED = ROWS.map(([time, flow, temp]) => ({
  key: 'default',
  time: `${time.replace(' ', 'T')}.000Z`,
  flow,
  temp,
}));
const CLEAN = lines(['time,flow,temp', ...ROWS]);
const column = async (...cells) =>
  (await read(lines(['a;b', ...cells.map((cell) => `1;${cell}`)]))).events.map(({ values }) => values[1]);

describe("a logger's export gives the same events", () => {
  it.each(
    Object.entries({
      'a quoted # over its row numbers': lines(['"#","time","flow","temp"', ...ROWS.map((row, i) => [i + 1, ...row])]),
      'a bare # over its row numbers, between tabs': lines([
        '#,time,flow,temp',
        '-,UTC,l/s,K',
        ...ROWS.map((row, i) => [i + 1, ...row]),
      ]).replaceAll(',', '\t'),
      'a quoted header that starts with #': CLEAN.replace('time,flow,temp', '"#time","flow","temp"'),
      'spaces in its dates': CLEAN.replaceAll('2026-05-21', '21 05 2026'),
      'spaces in its dates, the year first': CLEAN.replaceAll('2026-05-21', '2026 05 21'),
      'a preamble that has numbers in its columns': `Channels,2,\nSamples,6,6\nGain,1.5,2.5\nUnit,l/s,K\n\n[Data]\n${CLEAN}`,
      'a preamble of 700 settings':
        lines(range(700).map((i) => `"gain_${i}",${i}`)) + CLEAN + lines(range(60).map(() => ',,')),
      'a preamble as wide as its rows': `Date,2026/05/21,\nGain,x,1\nRange,y,2\nMode,z,3\n${CLEAN.replace('temp', 'temp,Comment')}`,
      'milliseconds after a colon': CLEAN.replace(/:\d\d,/g, (end) => `${end.slice(0, 3)}:000,`),
      'a last column that no row has': CLEAN.replace('temp', 'temp,Comment'),
      'a last column that one row has': CLEAN.replace('temp', 'temp,Event').replace('69.25', '69.25,lid opened'),
      'units in its cells': lines([
        'time,flow,temp',
        ...ROWS.map(([time, flow, temp]) => [time, `${flow} m³/h`, `${temp}°C`]),
      ]),
    }),
  )('with %s', async (_, content) => expect((await read(content)).rows).toEqual(EXPECTED));

  it('takes commas for the delimiter even where the first cell is words and numbers', async () => {
    const { events } = await read(
      lines(['Run no of day,flow (l/s),temp', ...ROWS.map(([, ...rest], i) => [`1 of 2 at${i}`, ...rest])]),
    );
    expect(events[0].features).toEqual(['flow (l/s)', 'temp']);
  });

  it('says so when rows lack a column of readings', async () => {
    const { rows, notices } = await read(CLEAN.replace('temp', 'temp,rpm'));
    expect([rows[0].rpm, notices[1]]).toEqual([NaN, expect.stringMatching(/taken to lack rpm/)]);
  });
});

describe('units in cells', () => {
  it('are brought to that of the first, as dashboards change them with the size', async () => {
    expect(await column('980 ms', '1.02 s', '2 mins')).toEqual([980, 1020, 120_000]);
    expect(await column('512 KiB', '1,5 MiB')).toEqual([512, 1536]);
    expect(await column('45%', '', '46 %')).toEqual([45, NaN, 46]);
  });

  it('must agree, and are not the letters of a code', async () => {
    await expect(column('1 °C', '2 °C', '3 °C', '4 °C', '5 °C', '43 °F')).rejects.toThrow(/line 7: "43 °F"/);
    expect(await column('3D', '2D')).toEqual([undefined, undefined]);
  });
});

describe('a last line that was cut', () => {
  it.each(
    Object.entries({
      'between cells': `${CLEAN}2026-05-21 08:00:06,3.`,
      'in a time': `${CLEAN}2026-05-2`,
      'in a quoted cell': `${CLEAN}"2026-05-21 08:`,
      'and filled with zero bytes': `${CLEAN}2026-05-21 08:00:06,3.5,7${'\0'.repeat(500)}`,
      'and given a line end since': `${CLEAN}2026-05-21 08:00:06,3.\n\n`,
      'in JSON, with a line end': `${lines(EXPECTED.map((row) => JSON.stringify(row)))}{"flow":3.\n`,
      'in JSON': `${lines(EXPECTED.map((row) => JSON.stringify(row)))}{"key":"def`,
    }),
  )('%s is left out with a warning', async (_, content) => {
    const { rows, notices } = await read(content);
    expect([rows, notices.at(-1)]).toEqual([EXPECTED, expect.stringMatching(/^warning: .*cut short.*line [78]/)]);
  });

  it('is seen inside its last number, if the column always has its decimals', async () => {
    const start = lines(['x,y', ...range(60).map((i) => `${i % 3},6${i % 7}.${i % 10}0`)]);
    expect([(await read(`${start}1,6`)).rows.length, (await read(`${start}1,6.25`)).rows.length]).toEqual([60, 61]);
    expect((await read(`${start}1,60\n1,6`)).rows).toHaveLength(62);
  });

  it('is an error when rows follow it', async () => {
    const { rows, error } = await attempt(`${CLEAN}2026-05-21 08:00:06,3.\n${clock(7)},1,2\n`);
    expect([rows.length, error.message]).toEqual([6, expect.stringMatching(/line 8: expected 3 cells/)]);
  });
});

describe('--skip-bad', () => {
  const huge = '7'.repeat(400_000);

  it.each(
    Object.entries({
      'a table': `x,y\n1,1\n2,${huge}\n3,3\n`,
      'JSON lines': `{"x":1}\n{"x":2,"y":"${huge}"}\n{"x":3}\n`,
      'a JSON array': `[{"x":1},\n{"x":2,"y":"${huge}"},\n{"x":3}]`,
      'line protocol': `m x=1\nm x=2,y="${huge}"\nm x=3\n`,
    }),
  )('skips an oversized row of %s, and no other', async (_, content) => {
    const { rows } = await read(content, { limits: { messageBytes: 1000 } }, { skipBad: true });
    expect(rows).toMatchObject([
      { x: 1 },
      { skip: expect.stringMatching(/^line [23]: the row is over 1000/) },
      { x: 3 },
    ]);
  });

  it.each([100, 1e6])('loses only the row whose quote is never closed, under a limit of %i', async (messageBytes) => {
    const content = `x,y\n1,1\n2,"2\n${'3,3\n'.repeat(50)}`;
    const { rows } = await read(content, { limits: { messageBytes } }, { skipBad: true });
    expect(rows.map(({ x }) => x)).toEqual([1, undefined, ...range(50).fill(3)]);
  });
});

describe('a no-break or zero-width space', () => {
  it('makes no second key and no second feature', async () => {
    const { events } = await read('key,x\npump 7,1\npump\u00a07,2\npump 7\u200b,3\n');
    expect(events.map(({ key }) => key)).toEqual(['pump 7', 'pump 7', 'pump 7']);
    expect((await read('{"oil\u202ftemp":1}')).events[0].features).toEqual(['oil temp']);
  });
});
