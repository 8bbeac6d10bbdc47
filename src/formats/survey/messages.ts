import { MessageDecoder } from '../decoder.js';
import type { Layout } from '../layout.js';
import type { Field, Surveyed } from '../roles.js';
import { commonest } from '../tables/sample.js';
import { NumberReader } from '../values/numbers.js';
import { timeLook } from '../values/times.js';
import { unlessBad } from './look-ahead.js';
import { Column, ROWS_SURVEYED } from './sampled.js';
import { survey, type Survey, type SurveyContext } from './survey.js';

const MOST_CELLS = 500_000;
const CELLS_TYPED = 20;

/** Surveys a file of objects as the table that they flatten to. Each message gives one when it is called. */
export function surveyMessages(first: (() => unknown)[], later: (() => unknown)[], context: SurveyContext): Survey {
  const byName = new Map<string, { types: Field['type'][]; cells: unknown[] }>();
  let rows = 0;
  let listed: Surveyed = {};
  let start = 0;
  const isFull = () => rows - start >= ROWS_SURVEYED || (rows - start) * byName.size >= MOST_CELLS;
  const onRow = ({ fields, roles }: Layout, cells: readonly unknown[]) => {
    if (isFull()) return;
    fields.forEach(({ name, type }, i) => {
      const column = byName.get(name) ?? { types: [], cells: [] };
      byName.set(name, column);
      column.cells[rows] = cells[i];
      if (cells[i] !== null && cells[i] !== '') column.types.push(type);
    });
    if (roles.sensor >= 0)
      listed = { sensor: fields[roles.sensor].name, value: fields[roles.value].name, time: fields[roles.time]?.name };
    rows++;
  };

  // It reads no times: which field holds them is one of the questions.
  const decoder = new MessageDecoder(context.settings, { label: context.label, times: { read: () => null }, onRow });
  const take = (message: () => unknown) => isFull() || unlessBad(() => decoder.decodeValue(message(), { id: '' }));
  first.forEach(take);
  start = rows;
  later.forEach(take);

  const reader = new NumberReader(context.settings);
  const columns = [...byName].map(([name, { types, cells }]) => {
    const filled = Array.from({ length: rows }, (_, row) => cells[row] ?? null);
    return new Column(name, typeOf(commonest(types) ?? 'number', filled, reader), filled, reader);
  });
  return survey(columns, context, { given: listed, rows: start, areMessages: true });
}

/** A message's fields are only text or numbers. Over many, text shows whether it is a time. */
function typeOf(type: Field['type'], cells: unknown[], reader: NumberReader): Field['type'] {
  if (type === 'number') return type;
  const looks = cells
    .filter((cell) => cell !== null && cell !== '')
    .slice(0, CELLS_TYPED)
    .map((cell) => (typeof cell === 'string' && reader.isText(cell) ? (timeLook(cell) ?? 'text') : type));
  return commonest(looks) ?? type;
}
