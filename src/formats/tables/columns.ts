import { quote } from '../../base/errors.js';
import type { CellReader } from '../layout.js';
import { distinctNames } from '../names.js';
import { type Field, isSelected } from '../roles.js';
import type { InputSettings } from '../settings.js';
import type { SurveyContext } from '../survey/survey.js';
import { type DecimalMark, NumberReader, spelledNumber } from '../values/numbers.js';
import { looksLikeEpochs } from '../values/times.js';
import { quantityIn, readerIn, sharedUnit, withoutFlag } from '../values/units.js';
import { commonest, type Sample } from './sample.js';

export interface Described extends Field {
  reader: CellReader;
  /** Why the way it is read may be a mistake. */
  doubt?: string;
}

const MARKS = ['point', 'comma'] as const;
/** Of each column, for the decimal mark of the whole file. */
const CELLS_JUDGED = 20;
const INDEX_NAME = /^(|#|Unnamed: 0)$/;

/** `names` is undefined for a table with no header. A column is judged by its cells at the top, if it has any. */
export function describeColumns(
  names: string[] | undefined,
  { top: data, further }: { top: string[][]; further: string[][] },
  { kindOf, dialect }: Sample,
  { settings, onWarning }: SurveyContext,
): Described[] {
  const fileMark = provenMark(
    data.flatMap((cells) => cells.slice(0, CELLS_JUDGED).filter((cell) => kindOf(cell) === 'number')),
  );
  const usualMark = dialect.name === 'semicolons' ? 'comma' : 'auto';
  return distinctNames(data.map((_, i) => names?.[i].replace(/\s+/g, ' ') || `column${i + 1}`)).map((name, i) => {
    const isWritten = (cell: string) => kindOf(cell) !== 'missing';
    const startsLate = !data[i].some(isWritten);
    const written = (startsLate ? (further[i] ?? []).map((cell) => cell.trim()) : data[i]).filter(isWritten);
    const unit = sharedUnit(written);
    const cells = written.map((cell) => (unit ? (quantityIn(cell)?.number ?? cell) : withoutFlag(cell)));
    const type = typeOf(cells, kindOf);
    const decimal = settings.decimal === 'auto' ? markOf(cells, fileMark, usualMark) : settings.decimal;
    const numbers = new NumberReader({ ...settings, decimal });
    const strict = unit
      ? readerIn(unit, numbers)
      : pastFlags(numbers, name, isSelected(name, settings) ? onWarning : undefined);
    const reader = startsLate ? forgiving(strict) : strict;
    if (cells.length === 0) return { name, type: names?.[i] === '' ? 'context' : type, reader };
    const isUnnamedFirst = i === 0 && type === 'number' && INDEX_NAME.test(names?.[i] ?? '');
    if (isUnnamedFirst && looksLikeEpochs(cells.map(Number))) return { name, type: 'instant', reader };
    if (isUnnamedFirst && names) return { name, type: 'context', reader };
    if (type === 'text') return { name, type, reader, doubt: doubtAboutText(name, cells) };
    const assumesPoint = settings.decimal === 'auto' && !fileMark && !provenMark(cells) && usualMark === 'comma';
    return { name, type, reader, doubt: assumesPoint ? doubtAboutPoint(name, cells) : undefined };
  });
}

function typeOf(cells: string[], kindOf: Sample['kindOf']): Field['type'] {
  const kinds = cells.map(kindOf);
  // Among other words, `on` and `off` are words too.
  if (kinds.includes('text') && !cells.some((cell) => /\d/.test(cell))) return 'text';
  const kind = commonest(kinds);
  return kind === undefined || kind === 'missing' ? 'number' : kind;
}

/** The mark that most cells need, among those that only one mark can read. */
function provenMark(cells: string[]): DecimalMark | undefined {
  const marked = cells.filter((cell) => /[.,]/.test(cell)).slice(0, 1000);
  const readings = marked.map((cell) => MARKS.filter((mark) => spelledNumber(cell, mark) !== undefined));
  return commonest(readings.filter((marks) => marks.length === 1).flat());
}

/** With no proof, `1.234` has a decimal point, and `1,234` is an error unless semicolons show a decimal comma. */
function markOf(cells: string[], fileMark: DecimalMark | undefined, usualMark: InputSettings['decimal']) {
  const proven = provenMark(cells) ?? fileMark;
  if (proven) return proven;
  if (cells.some((cell) => cell.includes(','))) return usualMark;
  return cells.some((cell) => cell.includes('.')) ? 'point' : 'auto';
}

/** A column that starts empty may turn out to hold notes, so text in it is no error. */
const forgiving = (reader: CellReader): CellReader => ({ read: (cell) => reader.read(cell) ?? NaN });

function pastFlags(numbers: CellReader, name: string, warn: SurveyContext['onWarning']): CellReader {
  const unflagged = (cell: string) => {
    const value = numbers.read(withoutFlag(cell));
    if (value !== undefined) warn?.(`numbers in ${quote(name)} are read without the letters after them`);
    return value;
  };
  return { read: (cell) => numbers.read(cell) ?? unflagged(cell as string) };
}

/** 987 followed by 1.012 suggests a thousand and twelve. */
function doubtAboutPoint(name: string, cells: string[]): string | undefined {
  const dotted = cells.find((cell) => /^-?\d+\.\d{3}$/.test(cell));
  if (dotted === undefined || !cells.some((cell) => /^-?\d{3}$/.test(cell))) return undefined;
  return `${quote(dotted)} in ${quote(name)} is read with a decimal point; if that groups thousands, pass --decimal comma`;
}

function doubtAboutText(name: string, cells: string[]): string | undefined {
  const odd = cells.find((cell) => MARKS.every((mark) => spelledNumber(cell, mark) === undefined));
  const numeric = cells.some((cell) => /^[-+(<>$€£']*\s*\d[\d.,]*\s*[^\d\s]{0,5}$/.test(cell));
  if (!numeric || odd === undefined) return undefined;
  return `${quote(name)} is left out, as cells such as ${quote(odd)} are not numbers; --missing declares those that mean no reading`;
}
