/**
 * A block of state is a few named tables, one after another. Binding it gives each its address. The build binds each
 * sort of block at address 0 to write its manifest, so tables and fields may be added, moved and dropped freely.
 */
import { CHUNK, GROUP_SIZE, Per, STATISTICS, VIEWS } from '../terms';
import { fence } from './bounds.as';
import { Doubles, Numbers, quadsOf, Table, workspaceTable } from './tables.as';

const MOST_TABLES = 64;

/** What a table's rows are divided by: the members of an enum in terms.ts, and any further names after a `+`. */
@unmanaged
export class Axis {
  constructor(
    public names: usize,
    public length: i32,
  ) {}
}
export const BY_VIEW = new Axis(changetype<usize>('View'), VIEWS);
export const BY_STATISTIC = new Axis(changetype<usize>('Statistic'), STATISTICS);
const UNDIVIDED = new Axis(0, 1);

/** For the build, which reads these fields by name. */
@unmanaged
class Description {
  section: usize;
  name: usize;
  type: usize;
  per: Per;
  count: i32;
  axis: usize;
  axisLength: i32;
}

export const descriptions = workspaceTable<Description>(MOST_TABLES);
export let described = 0;
let isDescribing = false;
let sensors = 0;
let end: usize = 0;
let presentSection = '';

export function beginBlock(address: usize, sensorCount: i32): void {
  isDescribing = address === 0;
  described = 0;
  sensors = sensorCount;
  end = address;
}

/** The tables that follow belong to this part of the block. */
export function section(name: string): void {
  presentSection = name;
}

export function record<T>(name: string): T {
  return changetype<T>(table<T>(name, Per.block));
}

/** @param count Records in each row, or in each part of it if it is divided by an axis. */
export function table<T>(name: string, per: Per, count: i32 = 1, axis: Axis = UNDIVIDED): Table<T> {
  return changetype<Table<T>>(take(name, nameof<T>(), offsetof<T>(), per, count, axis));
}

export function numbers<T>(name: string, per: Per, count: i32 = 1, axis: Axis = UNDIVIDED): Numbers<T> {
  return changetype<Numbers<T>>(take(name, nameof<T>(), sizeof<T>(), per, count, axis));
}

export function doubles(name: string): Doubles {
  return numbers<f64>(name, Per.lane);
}

/** How many rows a table has in a block of so many sensors. More sensors only ever append rows. */
export function rowsOf(per: Per, sensors: i32): i32 {
  const groups = sensors / GROUP_SIZE;
  const rest = 4 * quadsOf(sensors % GROUP_SIZE);
  if (per === Per.sensor) return sensors;
  if (per === Per.quad) return quadsOf(sensors);
  if (per === Per.lane) return 4 * quadsOf(sensors);
  if (per === Per.group) return groups + 1;
  if (per === Per.pair) return groups * triangle(GROUP_SIZE) + triangle(rest);
  return per === Per.orderedPair ? groups * GROUP_SIZE * GROUP_SIZE + rest * rest : 1;
}

/** The numbers in so many rows of a triangle, when each row is filled up to a quad. */
export function triangle(rows: i32): i32 {
  const quads = rows >> 2;
  return 4 * (quads + 1) * (2 * quads + (rows & 3));
}

function take(name: string, type: string, itemBytes: usize, per: Per, count: i32, axis: Axis): usize {
  const start = end;
  end += (itemBytes * ((count * axis.length * rowsOf(per, sensors)) as usize) + CHUNK - 1) & -CHUNK;
  if (isDescribing) describe(name, type, per, count, axis);
  else fence(start, end);
  return start;
}

function describe(name: string, type: string, per: Per, count: i32, axis: Axis): void {
  if (described === MOST_TABLES) unreachable();
  const description = descriptions[described++];
  description.section = changetype<usize>(presentSection);
  description.name = changetype<usize>(name);
  description.type = changetype<usize>(type);
  description.per = per;
  description.count = count;
  description.axis = axis.names;
  description.axisLength = axis.length;
}
