import { describe, expect, it } from 'vitest';
import { read, rowsOf } from '../helpers.js';

const START = Date.UTC(2026, 4, 21, 8);
const range = (length) => Array.from({ length }, (_, i) => i);
const iso = (seconds) => new Date(START + seconds * 1000).toISOString();
const wall = (seconds) => iso(seconds).slice(0, 19).replace('T', ' ');
const epoch = (seconds) => START / 1000 + seconds;
/** Readings that wobble around a level. */
const around = (level, i) => Number((level + Math.sin(i * 2.3)).toFixed(2));
const table = (header, rows, row) =>
  `${[
    header,
    ...range(rows)
      .flatMap((i) => [row(i)].flat(0))
      .map(String),
  ].join('\n')}\n`;
const jsonLines = (rows, row) =>
  `${range(rows)
    .map((i) => JSON.stringify(row(i)))
    .join('\n')}\n`;

/** How a file was understood. */
async function understood(...args) {
  const { events, notices } = await read(...args);
  expect(events.filter(({ skip }) => skip !== null)).toEqual([]);
  const times = events.map(({ time }) => time);
  return {
    start: times[0],
    seconds: (Math.max(...times) - times[0]) / 1000,
    rows: events.length,
    keys: [...new Set(events.map(({ key }) => key))],
    features: [...new Set(events.flatMap(({ features }) => features))],
    said: notices.join('\n'),
  };
}

describe('the clock', () => {
  const TEN_MINUTES = { start: START, seconds: 540, features: ['x'] };

  it.each(
    Object.entries({
      'a row number named like a time': table('timestamp,logged,x', 10, (i) => [i + 1, wall(60 * i), around(5, i)]),
      'a count of days': table('time,Zeitpunkt,x', 10, (i) => [
        (141.3333 + i / 1440).toFixed(5),
        wall(60 * i),
        around(5, i),
      ]),
      'a count of days, which is no sensor either': table('day,logged,x', 10, (i) => [
        (141.3333 + i / 1440).toFixed(5),
        wall(60 * i),
        around(5, i),
      ]),
      'the time of the export': table('datetime,sampled,x', 10, (i) => [wall(9999), wall(60 * i), around(5, i)]),
      "a gateway's microseconds, as large as today's seconds": jsonLines(10, (i) => ({
        heard: iso(60 * i),
        gateway: { timestamp: 1.3e9 + 6e7 * i },
        x: around(5, i),
      })),
      'nothing, beside seconds since 1970 under another name': table('x,t_stamp', 10, (i) => [
        around(5, i),
        epoch(60 * i),
      ]),
      'nothing, beside a column for each part of a time': table('year,month,day,hour,minute,x', 10, (i) => [
        2026,
        5,
        21,
        8,
        i,
        around(5, i),
      ]),
    }),
  )('is not %s', async (_, content) => expect(await understood(content)).toMatchObject(TEN_MINUTES));

  it.each(
    Object.entries({
      'its heading': table('"Time, GMT-04:00",x', 10, (i) => [wall(60 * i - 4 * 3600), around(5, i)]),
      'its heading, by region': table('time (Europe/Oslo),x', 10, (i) => [wall(60 * i + 2 * 3600), around(5, i)]),
      'the row of units': table('time,x\nUTC+5:30,bar', 10, (i) => [wall(60 * i + 5.5 * 3600), around(5, i)]),
      'a line above the table': table('Time zone: UTC+01:00\ntime,x', 10, (i) => [wall(60 * i + 3600), around(5, i)]),
      'a column that changes': table('Lcl Date,Lcl Time,Offset,x', 10, (i) => [
        ...wall(60 * i - (i < 5 ? 5 : 6) * 3600).split(' '),
        i < 5 ? '-05:00' : '-06:00',
        around(5, i),
      ]),
      'a column of minutes': table('time,utc_offset,x', 10, (i) => [wall(60 * i - 7200), -120, around(5, i)]),
      'a field': jsonLines(10, (i) => ({ time: wall(60 * i + 9 * 3600), tz: 'Asia/Tokyo', x: around(5, i) })),
      'no other place, if its heading says UTC': table('time_utc,timezone,x', 10, (i) => [
        wall(60 * i),
        '+02:00',
        around(5, i),
      ]),
    }),
  )('takes its zone from %s', async (_, content) => expect(await understood(content)).toMatchObject(TEN_MINUTES));

  it('keeps the zone that the user gives, and asks for one that is abbreviated', async () => {
    const content = table('"Time, GMT+02:00",x', 3, (i) => [wall(i), 1]);
    expect((await understood(content, { timeZone: '+01:00' })).start).toBe(START - 3_600_000);
    expect((await understood(content.replace('GMT+02:00', 'CEST'))).said).toMatch(/CEST.*--time-zone/);
  });

  it.each([
    ['microseconds since a boot', 'timestamp,x', (i) => 52e6 + 20_000 * i + (i % 3), 0.18],
    ['microseconds since a boot long ago', 'timestamp,x', (i) => 7e8 + 100_000 * i, 0.9],
    ['milliseconds by the row of units', 'time,x\nms,V', (i) => 250 * i, 2.25],
    ['minutes by their name', 'Elapsed (min),x', (i) => i / 2, 270],
    ["a spreadsheet's days", 'time,x', (i) => (46163 + i / 144).toFixed(8), 5400],
    ["an instrument's first axis", 'X_Value,x', (i) => i / 4, 2.25],
    ['seconds, at ten minutes apart', 'time,x', (i) => 600 * i, 5400],
  ])('counts %s', async (_, header, time, seconds) => {
    const seen = await understood(table(header, 10, (i) => [time(i), around(5, i)]));
    expect(seen).toMatchObject({ seconds: expect.closeTo(seconds, 2), features: ['x'] });
  });

  it('is doubted when its step or its span is implausible', async () => {
    expect((await understood(table('time,x', 10, (i) => [1.5e9 + 20_000 * i, 1]))).said).toMatch(/--time-unit/);
    expect((await understood(table('time,x', 10, (i) => [1000 * i + (i % 2), 1]))).said).toMatch(
      /s apart.*--time-unit/,
    );
    expect((await understood(table('time,x', 50, (i) => [wall(0), i % 7]))).said).toMatch(/does not move.*--time/);
    expect((await understood(table('time,x', 10, (i) => [epoch(977 * i), 1]))).said).not.toMatch(/warning/);
  });

  it('stays a fine count of seconds, beside a coarser date', async () => {
    const seen = await understood(table('time,fix,x', 20, (i) => [i / 10, wall(Math.floor(i / 10)), around(5, i)]));
    expect(seen).toMatchObject({ start: 0, seconds: 1.9 });
  });

  it('does not make repeats of equal rows that come faster than it ticks', async () => {
    const seen = await understood(
      table('time(millisecond),datetime,x', 30, (i) => [100 * i, wall(Math.floor(i / 10)), 0]),
    );
    expect(seen).toMatchObject({ rows: 30, features: ['x'], said: expect.not.stringMatching(/warning/) });
  });
});

describe('one reading a row', () => {
  const SENSORS = [
    ['flow', 30],
    ['temp', 80],
    ['rpm', 1500],
  ];
  const long = (header, row) =>
    table(header, 30, (i) => row(SENSORS[i % 3][0], around(SENSORS[i % 3][1], i), Math.floor(i / 3), i));
  const ROWS = { rows: 10, features: ['flow', 'temp', 'rpm'], start: START };

  it.each(
    Object.entries({
      'names that say nothing': long('wann,was,wieviel', (name, value, t) => [wall(t), name, value]),
      'quality flags': long('Point,Timestamp,Val,Questionable,Integrity', (name, value, t, i) => [
        name,
        wall(t),
        value,
        'False',
        i === 7 ? 0 : 192,
      ]),
      'aliases, units and a record number': long('rec,time,tag,tag_no,value,unit', (name, value, t, i) => [
        i,
        wall(t),
        name,
        i % 3,
        value,
        `u${i % 3}`,
      ]),
      'second clocks': long('VarName,TimeString,VarValue,Time_ms', (name, value, t) => [
        name,
        wall(t),
        value,
        46163333333 + 11.57 * t,
      ]),
      'the readings of each sensor together': table('entity_id,state,last_changed', 30, (i) => {
        const [name, level] = SENSORS[Math.floor(i / 10)];
        return [name, around(level, i), iso(10 * (i % 10))];
      }),
      'nested JSON': jsonLines(30, (i) => ({
        DisplayName: SENSORS[i % 3][0],
        Value: { Value: around(SENSORS[i % 3][1], i), SourceTimestamp: iso(Math.floor(i / 3)) },
      })),
    }),
  )('is known by its shape, with %s', async (_, content) => expect(await understood(content)).toMatchObject(ROWS));

  it('is known when each reading has its own time', async () => {
    const seen = await understood(long('SECONDS,PID,VALUE', (name, value, _, i) => [i / 4, name, value]));
    expect(seen.features).toEqual(ROWS.features);
  });

  it('may be of several machines', async () => {
    const content = table('time,site,parameter,lat,value', 40, (i) => [
      wall(i >> 2),
      ['north', 'south'][i % 2],
      ['no2', 'o3'][(i >> 1) % 2],
      60.5 + (i % 2),
      around(20, i),
    ]);
    expect(await understood(content)).toMatchObject({ rows: 20, keys: ['north', 'south'], features: ['no2', 'o3'] });
  });

  it('has no key made of the number of its sensor', async () => {
    const content = long('clock,itemid,name,ns,value', (name, value, t, i) => [
      epoch(t),
      700 + (i % 3),
      name,
      7919 * i,
      value,
    ]);
    expect(await understood(content)).toMatchObject({ ...ROWS, keys: ['default'] });
  });

  it('does not take a second sensor of few values for a flag', async () => {
    const content = table('time,channel,temp,humidity', 30, (i) => [
      wall(i >> 1),
      'AB'[i % 2],
      around(20, i),
      50 + (i % 3),
    ]);
    expect(await understood(content)).toMatchObject({ keys: ['A', 'B'], features: ['temp', 'humidity'] });
  });

  it('is not seen in a table of one sensor and a state, or when the layout is wide', async () => {
    const states = table('time,mode,temp', 30, (i) => [wall(i), i < 15 ? 'idle' : 'run', around(i < 15 ? 20 : 90, i)]);
    expect(await understood(states)).toMatchObject({ keys: ['default'], features: ['temp'] });
    const content = long('time,was,wieviel', (name, value, t) => [wall(t), name, value]);
    expect((await understood(content, { layout: 'wide' })).features).toEqual(['wieviel']);
  });
});

describe('machines', () => {
  it.each([
    [
      'take turns at each time',
      table('time,who,x,y', 30, (i) => [wall(Math.floor(i / 3)), 'abc'[i % 3], around(5, i), around(9, i)]),
      'abc',
    ],
    [
      'follow each other, and time starts again',
      table('time,rig,x,y', 30, (i) => [wall(i % 15), i < 15 ? 'a' : 'b', around(5, i), around(9, i)]),
      'ab',
    ],
    [
      'have numbers, and count their cycles',
      table('', 1200, (i) => `${1 + Math.floor(i / 400)} ${1 + (i % 400)} ${around(5, i)} ${around(9, i)}`),
      '123',
    ],
    [
      'are all heard at one moment',
      table('time,icao24,x,y', 4, (i) => [epoch(0), `${'abcd'[i]}`, around(5, i), around(9, i)]),
      'abcd',
    ],
    [
      'report at their own times',
      jsonLines(30, (i) => ({ ids: { deviceId: 'ab'[i % 2] }, time: iso(i), x: around(5, i) })),
      'ab',
    ],
    [
      'have one sensor each, and read alike',
      table('time,room,temp', 30, (i) => [wall(i >> 1), 'ab'[i % 2], around(21, i)]),
      'ab',
    ],
  ])('are parted when they %s', async (_, content, keys) => {
    const seen = await understood(content);
    expect(seen.keys).toEqual([...keys]);
    expect(seen.features.length).toBeLessThanOrEqual(2);
  });

  it('are named in a warning when the rows only suggest them', async () => {
    const seen = await understood(table('time,who,x,y', 30, (i) => [wall(i), 'ab'[i % 2], around(5, i), around(9, i)]));
    expect(seen).toMatchObject({ keys: ['default'], said: expect.stringMatching(/"who".*--key/) });
  });

  it('are named in a warning when they follow each other in time', async () => {
    const content = table('time,callsign,x,y', 30, (i) => [
      wall(i),
      i < 15 ? 'AB1' : 'CD2',
      around(5, i),
      around(9, i),
    ]);
    expect((await understood(content)).said).toMatch(/"callsign".*--key/);
  });

  it('are not made of a state, of a count within each second, or against --key none', async () => {
    const state = table('time,phase,x', 30, (i) => [
      wall(i - Number(i >= 20)),
      i < 20 ? 'climb' : 'cruise',
      around(5, i),
    ]);
    const subsecond = table('sample,time,x,y', 30, (i) => [i % 5, wall(Math.floor(i / 5)), around(5, i), around(9, i)]);
    const fleet = table('time,device,x', 30, (i) => [wall(i), 'ab'[i % 2], around(5, i)]);
    for (const seen of [
      await understood(state),
      await understood(subsecond),
      await understood(fleet, { key: 'none' }),
    ]) {
      expect(seen.keys).toEqual(['default']);
    }
  });
});

describe('bookkeeping', () => {
  const content = table('TIMESTAMP,RECORD,loopIteration,uptime_s,received,frames,cpu_time,fuel_used,x', 40, (i) => [
    wall(10 * i),
    880 + i,
    32 * i,
    5000 + 10 * i,
    epoch(10 * i) + 0.4,
    (250 + i) % 256,
    i * i + (i % 3),
    3 * i + (i % 2),
    around(5, i),
  ]);

  it('is left out, with the reason, but totals of what is measured are not', async () => {
    const { features, said } = await understood(content);
    expect(features).toEqual(['cpu_time', 'fuel_used', 'x']);
    expect(said).toMatch(/left out: RECORD \(a counter\), loopIteration \(a counter\), uptime_s \(a second clock\)/);
  });

  it('is kept when the user asks for it, and when it is all that there is', async () => {
    expect((await understood(content, { include: ['record', 'x'] })).features).toEqual(['RECORD', 'x']);
    expect((await understood(content, {}, { declared: ['frames'] })).features).toContain('frames');
    expect(await rowsOf(table('n', 40, (i) => i))).toHaveLength(40);
  });
});
