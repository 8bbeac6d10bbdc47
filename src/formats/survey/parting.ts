/** Finds the columns that part a file's rows into machines, and into the sensors of a file with one reading a row. */
import { quote } from '../../base/errors.js';
import {
  isAnnotationName,
  isIdName,
  isLabelName,
  suggestsCounter,
  suggestsMachine,
  suggestsSensor,
  suggestsUnit,
  suggestsValue,
} from '../names.js';
import { type Column, count, ENOUGH_STEPS, median, predecessors, present, share, spanOf, stepsOf } from './sampled.js';

export interface Table {
  /** Those with no part yet. */
  free: Column[];
  /** The numbers among them that would be features. */
  measured: Column[];
  /** The key and the sensor, where names or settings give them. */
  known: Column[];
  times: number[] | undefined;
  rows: number;
  seeksKey: boolean;
  seeksSensor: boolean;
}

export interface Parting {
  key: Column[];
  reading?: { sensor: Column; value: Column };
  warning?: string;
}

const MOST_TRIED = 8;
const PERHAPS_MACHINE = /^(call_?sign|flight|tail|plane|drone|ship|rig|pump|motor|well|site|run)$/i;

export function partRows(table: Table): Parting {
  const { free, seeksKey, seeksSensor } = table;
  const names = free.filter((column) => couldName(column, table)).sort((a, b) => likeliness(b) - likeliness(a));
  const order = table.times ?? restartingCount(free);
  const parting = order ? partingColumns(names.slice(0, MOST_TRIED), order, table) : [];
  const reading = seeksSensor ? findReading(names, parting, table) : undefined;
  if (!seeksKey) return { key: [], reading };

  // The sensor's alias parts the rows as well as its name does.
  const others = (columns: Column[]) => columns.filter((column) => !reading || !isFixedBy([reading.sensor], column));
  const named = others(names).filter(({ name }) => suggestsMachine(name));
  const key = others(parting).length > 0 ? others(parting) : named.slice(0, 1);
  const suspect =
    key.length === 0 &&
    !reading &&
    table.known.length === 0 &&
    names.find((column) => takesTurns(column) || isNamedLikeId(column) || PERHAPS_MACHINE.test(column.name));
  const warning = suspect
    ? `all rows are taken as one machine; if ${quote(suspect.name)} tells machines apart, pass --key`
    : undefined;
  return { key, reading, warning };
}

const isSubsecondName = (name: string): boolean => /(^|\.)(ns|nanos|nsec|usec|msec|millis|micros)$/i.test(name);

const isNamedLikeId = ({ name }: Column): boolean =>
  suggestsMachine(name) || /(^|[\W_])id$|[a-z]I[dD]$|^(unit|engine|sensor|channel|tag|alias)$/i.test(name);

/** By its heading and its type, whatever its values are. */
export function isOfNames(column: Column, free: Column[]): boolean {
  const { name, type } = column;
  if (isAnnotationName(name) || isLabelName(name) || (type === 'text' && suggestsUnit(name) && !/^unit$/i.test(name)))
    return false;
  return type === 'text' || type === 'context' || ((isNamedLikeId(column) || free[0] === column) && column.isWhole);
}

function couldName(column: Column, { free, rows }: Table): boolean {
  if (!isOfNames(column, free) || column.distinct < 2) return false;
  // Each row of one moment in the life of a large fleet names another machine.
  return column.distinct * 2 <= rows || (suggestsMachine(column.name) && column.type !== 'number');
}

const likeliness = (column: Column): number =>
  suggestsMachine(column.name) || suggestsSensor(column.name) ? 2 : Number(isNamedLikeId(column));

export const isFixedBy = (groups: Column[], { texts }: Column): boolean =>
  predecessors(groups, texts.length).every((before, row) => before < 0 || texts[before] === texts[row]);

const changes = ({ texts }: Column): number => count(texts, (text, row) => row > 0 && text !== texts[row - 1]);
const takesTurns = (column: Column): boolean =>
  changes(column) >= Math.max(ENOUGH_STEPS, 0.6 * column.cells.length) &&
  (column.type !== 'number' || isNamedLikeId(column));

/** With no time, a count of cycles that starts again shows where one machine's rows end. */
function restartingCount(columns: Column[]): number[] | undefined {
  const restarts = (column: Column, i: number) => {
    if (column.type !== 'number' || !(i < 2 || suggestsCounter(column.name))) return false;
    const steps = stepsOf(column.numbers, predecessors([], column.cells.length));
    return share(steps, (step) => step === 1 || step < 0) >= 0.99 && share(steps, (step) => step === 1) >= 0.7;
  };
  return columns.find(restarts)?.numbers;
}

/** The one or two columns within whose groups time moves on, where over the whole file it stands or goes back. */
function partingColumns(names: Column[], order: number[], { known, rows }: Table): Column[] {
  const direction = Math.sign(median(stepsOf(order, predecessors(known, rows)).filter(Boolean))) || 1;
  const stalls = (columns: Column[]) =>
    stepsOf(order, predecessors([...known, ...columns], rows))
      .map((step) => step * direction)
      .filter((step) => step <= 0);
  const all = stalls([]);
  const restarts = (step: number) => step < 0 && -step >= spanOf(order) / 4;
  if (all.length < 3 && !all.some(restarts)) return [];

  // A state that changes now and then, or a count within each second, also parts equal times.
  const isCredible = (column: Column) =>
    likeliness(column) > 0 ||
    (column.type === 'number'
      ? count(all, (step) => step < 0) >= changes(column)
      : all.length >= 0.4 * changes(column));
  const credible = names.filter(isCredible);
  const pairs = credible.flatMap((first, i) => credible.slice(i + 1).map((second) => [first, second]));
  return (
    [...credible.map((column) => [column]), ...pairs].find((columns) => stalls(columns).length <= all.length / 20) ?? []
  );
}

/** A row is one reading when one column is all that it measures, and another says of what. */
function findReading(names: Column[], parting: Column[], { free, measured, rows }: Table): Parting['reading'] {
  const isFlag = (column: Column) => column.isWhole && column.distinct <= 3;
  const numbers = measured.filter(
    (column) =>
      !parting.includes(column) &&
      ![isAnnotationName, isIdName, isLabelName, suggestsMachine, isSubsecondName].some((is) => is(column.name)),
  );
  // Words among the readings can make their column look like one of text.
  const isValue = (column: Column) =>
    suggestsValue(column.name) &&
    (measured.includes(column) || (column.type === 'text' && present(column.numbers).length * 3 > rows));
  const value = free.find(isValue) ?? numbers.find((column) => numbers.length === 1 || !isFlag(column));
  if (!value) return undefined;

  const extras = numbers.filter((column) => column !== value);
  const namesSensors = (sensor: Column) => {
    if (sensor === value || suggestsMachine(sensor.name)) return false;
    const hints = Number(suggestsSensor(sensor.name)) + Number(suggestsValue(value.name));
    if (hints < 2 && !parting.includes(sensor) && !takesTurns(sensor)) return false;
    // What is left out here is lost, so a sensor of few values must not pass for a flag.
    const isValueNamed = suggestsValue(value.name);
    const isIncidental = (column: Column) =>
      isFixedBy([sensor, ...parting], column) || (isFlag(column) && (isValueNamed || changes(column) <= rows / 5));
    return (
      extras.every(isIncidental) &&
      (isValueNamed || ((hints > 0 || !isNamedLikeId(sensor)) && differInKind(sensor, value)))
    );
  };
  const candidates = names.filter(namesSensors).sort((a, b) => Number(b.type === 'text') - Number(a.type === 'text'));
  const sensor =
    candidates.find(({ name }) => suggestsSensor(name)) ??
    candidates.find((one) => differInKind(one, value)) ??
    candidates.at(0);
  return sensor && { sensor, value };
}

/** Machines of one kind read much alike. Sensors of different quantities do not. */
function differInKind(sensor: Column, value: Column): boolean {
  const withinGroups = stepsOf(value.numbers, predecessors([sensor], value.cells.length)).map(Math.abs);
  const levels = [...new Set(sensor.texts)].map((name) =>
    median(present(value.numbers.filter((_, row) => sensor.texts[row] === name))),
  );
  return spanOf(levels) > 10 * median(withinGroups);
}
