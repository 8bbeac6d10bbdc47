import { quote } from '../../errors.js';
import type { CellReader } from '../layout.js';
import { distinctNames } from '../names.js';
import type { Field } from '../roles.js';
import type { InputSettings } from '../settings.js';
import { type DecimalMark, NumberReader, spelledNumber } from '../values/numbers.js';
import { looksLikeEpochs } from '../values/times.js';
import { quantityIn, readerIn, sharedUnit } from '../values/units.js';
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

/** `names` is undefined for a table with no header. `data` holds the sampled cells of each column. */
export function describeColumns(
  names: string[] | undefined,
  data: string[][],
  { kindOf, dialect }: Sample,
  settings: InputSettings,
): Described[] {
  const fileMark = provenMark(
    data.flatMap((cells) => cells.slice(0, CELLS_JUDGED).filter((cell) => kindOf(cell) === 'number')),
  );
  const usualMark = dialect.name === 'semicolons' ? 'comma' : 'auto';
  return distinctNames(data.map((_, i) => names?.[i].replace(/\s+/g, ' ') || `column${i + 1}`)).map((name, i) => {
    const written = data[i].filter((cell) => kindOf(cell) !== 'missing');
    const unit = sharedUnit(written);
    const cells = unit ? written.map((cell) => quantityIn(cell)?.number ?? cell) : written;
    const type = typeOf(cells, kindOf);
    const decimal = settings.decimal === 'auto' ? markOf(cells, fileMark, usualMark) : settings.decimal;
    const numbers = new NumberReader({ ...settings, decimal });
    const reader = unit ? readerIn(unit, numbers) : numbers;
    if (cells.length === 0) return { name, type: names?.[i] === '' ? 'context' : type, reader: forgiving(reader) };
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
