import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { summaryLines, unscoredWarnings } from '../../../src/cli/score/summary.js';
import { Tally } from '../../../src/cli/score/tally.js';
import { Random } from '../../../src/extremes/random.js';
import { spokenDuration } from '../../../src/wording/spoken-duration.js';
import { fileWith } from '../../formats/helpers.js';
import { scratchFolder } from '../../support/folders.mjs';
import { jsonLines, tailwatch } from '../../support/tailwatch.mjs';

const range = (length) => Array.from({ length }, (_, i) => i);
const timeOf = (row) => new Date(1.7e12 + row * 1000).toISOString();
const SPANS = ['--set', 'incidents.openAfter=3', '--set', 'incidents.closeAfter=10'];

/** A flight of 900 rows, whose oil is far too hot in the given stretches. */
function flight(...faults) {
  const random = new Random(1);
  const isHot = (row) => faults.some(([from, to]) => row >= from && row < to);
  const rows = range(900).map((row) => [timeOf(row), 30 + random.normal(), (isHot(row) ? 200 : 80) + random.normal()]);
  return `time,flow,oil\n${rows.join('\n')}\n`;
}

function folderWith(files) {
  const folder = scratchFolder('fleet');
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

const manyKeys = (keys) =>
  fileWith(
    `key,x,y\n${range(keys)
      .map((i) => `k${i},${i % 7},${i % 5}`)
      .join('\n')}\n`,
  );

describe('tailwatch score on several files', () => {
  it('makes each a key unless it names its own, and passes over what else a folder holds', async () => {
    const folder = folderWith({
      'leg-10.csv': 'x\n1\n',
      'leg-2.csv': 'x\n1\n2\n',
      'more/own.jsonl': '{"key":"N123","x":1}\n',
      'README.md': 'Flights of May\n',
      '.hidden': 'x\n1\n',
    });
    const { code, stdout, stderr } = await tailwatch(['score', folder]);
    expect([code, ...jsonLines(stdout).map(({ id, key }) => `${id} ${key}`)]).toEqual([
      0,
      'leg-2/row/1 leg-2',
      'leg-2/row/2 leg-2',
      'leg-10/row/1 leg-10',
      'own/row/1 N123',
    ]);
    expect(stderr).toMatch(/warning: passed over .*README.md/);
  });

  it('tells files of one name apart by their folders, and stops at a named file that is bad', async () => {
    const folder = folderWith({ 'a/log.csv': 'x\n1\n', 'b/log.csv': 'x\n1\n', 'notes.txt': 'hello\n' });
    const { code, stdout } = await tailwatch([
      'score',
      ...['a/log.csv', 'b/log.csv', 'notes.txt'].map((name) => join(folder, name)),
    ]);
    expect([code, ...jsonLines(stdout).map(({ key }) => key)]).toEqual([2, 'a/log', 'b/log']);
  });
});

describe('tailwatch score --incidents', () => {
  const folder = folderWith({ 'a.csv': flight([700, 720]), 'b.csv': flight([880, 900]) });
  const isFault = ({ events }) => events >= 15;

  it('prints each incident once, as it ended or as it stood at the end', async () => {
    const { stdout } = await tailwatch(['score', folder, '--incidents', ...SPANS]);
    expect(jsonLines(stdout).filter(isFault)).toMatchObject([
      { key: 'a', state: 'closed', openedAt: timeOf(700) },
      { key: 'b', closedAt: null, openedAt: timeOf(880) },
    ]);
  });

  it('writes CSV, and a report that ranks the longer fault first', async () => {
    const report = join(folder, '.report.html');
    const file = fileWith(flight([650, 660], [780, 810]));
    const { stdout } = await tailwatch(['score', file, '--incidents', '--format', 'csv', '--report', report, ...SPANS]);
    expect(stdout).toMatch(new RegExp(`^id,key,openedAt.*\\n[^]*,default,${timeOf(650)},.*oil:high`));
    const { incidents } = JSON.parse(/id="report"[^>]*>(.*?)<\/script>/.exec(readFileSync(report, 'utf8'))[1]);
    expect(incidents.slice(0, 2).map(({ first, sensors }) => [first.row, sensors[0].feature])).toEqual([
      [781, 'oil'],
      [651, 'oil'],
    ]);
    const { moments, traces } = incidents[0].closeup;
    const at = moments.findIndex(({ row }) => row === 781);
    expect([traces[0].values[at - 1], traces[0].values[at], traces[0].expected[at]]).toEqual(
      [80, 200, 80].map((level) => expect.closeTo(level, -1)),
    );
  });
});

describe('tailwatch score at its limits', () => {
  it('refuses the key past limits.keys, after the results before it', async () => {
    const { code, stdout, stderr } = await tailwatch(['score', manyKeys(9), '--set', 'limits.keys=5']);
    expect([code, jsonLines(stdout).length, stderr]).toEqual([
      2,
      5,
      expect.stringMatching(/row\/6: .*"k5".*limits.keys \(5\)/),
    ]);
  });

  it('refuses in words, in a small heap, what would not fit', async () => {
    // In a far smaller one, the program itself takes so much that the heap may fill just before the budget does.
    const env = { NODE_OPTIONS: '--max-old-space-size=256' };
    const { code, stderr } = await tailwatch(['score', manyKeys(200_000), '--incidents'], { env });
    expect([code, stderr]).toEqual([2, expect.stringMatching(/error: .*keys is over state.memoryMb.*--key/)]);
  });

  it('refuses in words when the budget is more than the heap', async () => {
    const env = { NODE_OPTIONS: '--max-old-space-size=96' };
    const { code, stderr } = await tailwatch(
      ['score', manyKeys(200_000), '--incidents', '--set', 'state.memoryMb=90000'],
      { env },
    );
    expect([code, stderr]).toEqual([1, expect.stringMatching(/error: .*does not fit in Node's heap/)]);
  });

  it('finishes a fleet of files, since each key ends with its file', async () => {
    const folder = folderWith(Object.fromEntries(range(20).map((i) => [`${i}.csv`, 'x\n1\n'])));
    expect(await tailwatch(['score', folder, '--set', 'limits.keys=1'])).toMatchObject({ code: 0 });
  });

  it('does not blame warm-up for rows with too many sensors', async () => {
    const readings = range(40).map((i) => `${timeOf(0)},s${i},1`);
    const { stderr } = await tailwatch([
      'score',
      fileWith(`time,sensor,value\n${readings.join('\n')}\n`),
      '--set',
      'input.limits.features=3',
    ]);
    expect(stderr).toMatch(/37 rows skipped: too many sensors \(input.limits.features\)/);
    expect(stderr).not.toMatch(/warm-up/);
  });
});

describe('the summary for a terminal', () => {
  it("gives the counts and the heaviest incidents, with users' text made safe", () => {
    const tally = new Tally();
    for (const [key, events, view] of [
      ['calm', 2, 'level'],
      ['loud\u001b[2J', 9, 'frozen'],
    ]) {
      const blamed = (view) => [{ feature: 'oil', direction: 'high', view, share: 1 }];
      // The peak of a stuck sensor is often the jump with which it comes free.
      const incident = {
        key,
        state: 'opened',
        openedAt: timeOf(0),
        events,
        peakScore: 7,
        contributors: blamed('change'),
      };
      const result = { status: 'scored', anomaly: true, score: 7, contributors: blamed(view) };
      for (const row of range(events)) tally.add({ key, time: 0 }, { result, incidents: row === 0 ? [incident] : [] });
      tally.finish(incident);
    }
    expect(summaryLines(tally, true).slice(1)).toEqual([
      '2 incidents in 11 rows of 2 keys: 11 scored, 11 anomalous (100%).',
      '  1. "loud\\u001b[2J"  2023-11-14 22:13:20  oil stuck (9 anomalous rows, peak score 7.0)',
      '  2. calm  2023-11-14 22:13:20  oil high (2 anomalous rows, peak score 7.0)',
    ]);
  });

  it('keeps apart two incidents when one event ends the first and begins the second', () => {
    const tally = new Tally();
    const add = (feature, ...states) => {
      const result = { status: 'scored', anomaly: true, score: 5, contributors: [{ feature, share: 1 }] };
      tally.add({ key: 'k', time: 0 }, { result, incidents: states.map((state) => ({ state })) });
    };
    add('oil', 'opened');
    add('flow', 'closed', 'opened');
    expect(tally.finish({ key: 'k', state: 'closed' })).toMatchObject({ weight: 5, blamed: [{ feature: 'oil' }] });
    add('flow');
    expect(tally.finish({ key: 'k', state: 'opened' })).toMatchObject({ weight: 10, blamed: [{ feature: 'flow' }] });
  });

  it('warns of rows that were scored without some of their features', () => {
    const tally = new Tally();
    tally.add({ key: 'wide', time: 0 }, { result: { status: 'scored', reason: 'no room' }, incidents: [] });
    expect(unscoredWarnings(tally)).toEqual(['features were left out of 1 row: no room']);
  });

  it('words a duration in its two largest units', () => {
    expect([250, 45_000, 125_000, 7_200_000, 9e7].map(spokenDuration)).toEqual([
      '0.25 s',
      '45 s',
      '2 min 5 s',
      '2 h',
      '1 d 1 h',
    ]);
  });
});
