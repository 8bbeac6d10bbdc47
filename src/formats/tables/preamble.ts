/** What the lines above a table say about its rows. */
import { listed } from '../../base/errors.js';
import { zoneAbbreviationIn } from '../names.js';
import type { Surveyed } from '../roles.js';
import type { InputSettings } from '../settings.js';
import { readDate } from '../values/dates.js';
import { zoneIn } from '../values/zone.js';

export interface Preamble {
  found: Surveyed;
  warnings: string[];
  /** A warning for when the rows turn out to have no date of their own. */
  doubtAboutDay?: string;
}

const DATE =
  /\b(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?\/\d\d?\/\d\d|\d\d?[- ][a-z]{3,9}[- ]\d{4}|[a-z]{3,9} \d\d?, \d{4})(?!\d)/gi;
const OTHER_DAY = /export|print|download|calibrat|firmware|version|build|modif|(?<![a-z])(end|stop|due)/i;
const LONGEST_LINE = 1000;

export function readPreamble(all: string[], settings: InputSettings): Preamble {
  const lines = all.map((line) => line.slice(0, LONGEST_LINE));
  const zones = lines.map((line) => /^\W*(?:time ?zone|utc offset)\b[^\w+-]*(.*)/i.exec(line)?.[1] ?? '');
  const zone = zones.map(zoneIn).find(Boolean);
  const abbreviation = !zone && settings.timeZone === 'UTC' && zones.map(zoneAbbreviationIn).find(Boolean);
  const { day, doubtAboutDay } = dayIn(lines, settings);
  return {
    found: { zone, day },
    warnings: abbreviation
      ? [`the zone ${abbreviation} above the table could be several; name it with --time-zone`]
      : [],
    doubtAboutDay,
  };
}

/** The day on which the recording starts: the only date, or the one that is called the start. */
function dayIn(lines: string[], { dateOrder }: InputSettings): { day?: number; doubtAboutDay?: string } {
  const dates = lines.flatMap((line) =>
    [...line.matchAll(DATE)].flatMap(({ 0: text, index }) => {
      const { dmy, mdy, dotted } = readDate(text);
      const days = dateOrder === 'mdy' ? [mdy] : dateOrder === 'dmy' || dotted ? [dmy] : [dmy, mdy];
      const label = line.slice(0, index).replace(/.*\d/, '');
      return OTHER_DAY.test(label) ? [] : days.filter(Number.isFinite).map((day) => ({ text, day, label }));
    }),
  );
  const starts = dates.filter(({ label }) => /start|begin|from/i.test(label));
  const likely = starts.length > 0 ? starts : dates;
  if (new Set(likely.map(({ day }) => day)).size <= 1) return { day: likely.at(0)?.day };
  const texts = [...new Set(likely.map(({ text }) => text))];
  const problem =
    texts.length > 1 ? 'could each be the day' : 'could have the day or the month first; pass --date-order';
  return { doubtAboutDay: `the times have no date, and are put in 1970: ${listed(texts)} above the table ${problem}` };
}
