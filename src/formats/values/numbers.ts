import { quote } from '../../base/errors.js';
import { BadDataError } from '../event.js';
import type { InputSettings } from '../settings.js';

export type DecimalMark = 'point' | 'comma';

const MISSING =
  /^(|-+|[–—?.]|na|n\/a|#n\/a|<na>|nat|null|\(null\)|nil|none|\\n|[+-]?(nan|inf|infinity|∞)|#[a-z/0]+[!?])$/i;
/** A quick test for the usual key or time: no number or word of ours has a colon, or a letter before a hyphen. */
const PLAINLY_TEXT = /:|[a-df-z]-/i;
const NO_NUMBER_HAS = /[a-df-z]/i;
/** It has the form of a number whose thousands are grouped by points. */
const IP_ADDRESS = /^[12]?\d?\d(\.(1\d\d|2[0-5]\d)){3}$/;
const MACHINE_WRITTEN = /^ *-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const BOOLEANS = new Map(Object.entries({ true: 1, false: 0, yes: 1, no: 0, on: 1, off: 0 }));
/** Room for any double written out in full. */
const LONGEST_NUMBER = 400;
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));
const [MINUS, POINT, COMMA, ZERO] = [...'-.,0'].map((character) => character.charCodeAt(0));

/** Digits may be grouped by the other mark, a space or an apostrophe. */
const SPELLINGS = {
  point: /^([+-]?)(\d*|[1-9]\d{0,2}(?:[,\s'’]\d{3})+)(?:\.(\d*))?(e[+-]?\d+)?$/i,
  comma: /^([+-]?)(\d*|[1-9]\d{0,2}(?:[.\s'’]\d{3})+)(?:,(\d*))?(e[+-]?\d+)?$/i,
};

/** The number that `text` spells with this decimal mark, if any. */
export function spelledNumber(text: string, mark: DecimalMark): number | undefined {
  if (text.length > LONGEST_NUMBER) return undefined;
  const [, sign, whole, fraction = '', exponent = ''] = SPELLINGS[mark].exec(text.replace('−', '-')) ?? [];
  return whole || fraction ? Number(`${sign}${whole.replace(/\D/g, '')}.${fraction}${exponent}`) : undefined;
}

/**
 * The quick way for the usual cell, such as `-31.9`; NaN for any other. With at most 15 digits both sides of the
 * division are exact, so the result is the same correctly rounded double that `Number` gives.
 */
function plainDecimal(text: string, mark: number): number {
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  let digits = 0;
  let markAt = -1;
  for (let i = start; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
    else if (code === mark && markAt < 0) markAt = i;
    else return NaN;
  }
  const count = text.length - start - (markAt < 0 ? 0 : 1);
  if (count === 0 || count >= POWERS_OF_TEN.length) return NaN;
  const size = markAt < 0 ? digits : digits / POWERS_OF_TEN[text.length - 1 - markAt];
  return start === 1 ? -size : size;
}

/** The low bits of an integer, with a sign if `bits` is negative. */
export function wrapped(value: number, bits: number | undefined): number {
  if (bits === undefined || !Number.isInteger(value)) return value;
  return Number(bits < 0 ? BigInt.asIntN(-bits, BigInt(value)) : BigInt.asUintN(bits, BigInt(value)));
}

export const isMissingWord = (text: string): boolean => MISSING.test(text);

/** Reads the values of features, from JSON or from the cells of a table. */
export class NumberReader {
  private readonly decimal: InputSettings['decimal'];
  private readonly markCode: number;
  private readonly sentinels: number[];
  private readonly missingWords: Set<string>;

  constructor({ decimal, missing }: Pick<InputSettings, 'decimal' | 'missing'>) {
    this.decimal = decimal;
    this.markCode = decimal === 'comma' ? COMMA : POINT;
    this.missingWords = new Set(missing.map((value) => String(value).toLowerCase()));
    // Stored in 32 bits, -999.9 comes back as -999.9000244140625.
    this.sentinels = missing
      .map((value) => spelledNumber(String(value), 'point') ?? NaN)
      .flatMap((value) => [value, Math.fround(value)]);
  }

  /** NaN when the value is missing, and undefined when it is text. */
  read(cell: unknown): number | undefined {
    const value =
      typeof cell === 'number' ? cell : typeof cell === 'string' ? this.fromText(cell) : Number(cell ?? NaN);
    if (value === undefined) return undefined;
    return Number.isFinite(value) && !(this.sentinels.length > 0 && this.sentinels.includes(value)) ? value : NaN;
  }

  /** Whether no decimal mark would make this a number, and it is no boolean or missing value either. */
  isText(cell: string): boolean {
    if (this.missingWords.size === 0 && PLAINLY_TEXT.test(cell)) return true;
    const text = cell.trim();
    if (this.fromWord(text) !== undefined) return false;
    if (NO_NUMBER_HAS.test(text) || IP_ADDRESS.test(text)) return true;
    return (spelledNumber(text, 'point') ?? spelledNumber(text, 'comma')) === undefined;
  }

  private fromText(cell: string): number | undefined {
    const plain = plainDecimal(cell, this.markCode);
    if (!Number.isNaN(plain)) return plain;
    if (this.markCode === POINT && MACHINE_WRITTEN.test(cell)) return Number(cell);
    const text = cell.trim();
    return (this.decimal === 'auto' ? eitherMark(text) : spelledNumber(text, this.decimal)) ?? this.fromWord(text);
  }

  private fromWord(text: string): number | undefined {
    const word = text.toLowerCase();
    return isMissingWord(word) || this.missingWords.has(word) ? NaN : BOOLEANS.get(word);
  }
}

/** A lone point is a decimal point, by the convention of machines. A lone comma has no such convention. */
function eitherMark(text: string): number | undefined {
  const withPoint = spelledNumber(text, 'point');
  if (withPoint !== undefined && !text.includes(',')) return withPoint;
  const withComma = spelledNumber(text, 'comma');
  if (withPoint === undefined || withComma === undefined) return withPoint ?? withComma;
  const advice = 'settle it with --decimal point or --decimal comma (input.decimal)';
  throw new BadDataError('ambiguous', `${quote(text)} could be ${withPoint} or ${withComma}: ${advice}`);
}
