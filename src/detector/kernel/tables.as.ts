// Tables are bare addresses, which know no length. Only the tests check an index: see bounds.as.ts.
import { CHUNK, MOST_FEATURES } from '../terms';
import { addressAfter, addressOf, fenceWorkspace } from './bounds.as';
import { all, flushed, Lanes, Mask } from './lanes.as';

/** Records of one class, end to end. */
@unmanaged
export class Table<T> {
  @operator('[]') row(index: i32): T {
    return changetype<T>(addressOf(this, index, offsetof<T>()));
  }
}

/** Numbers, end to end, which can be taken one by one or a quad at a time. */
@unmanaged
export class Numbers<T> {
  @operator('[]') get(index: i32): T {
    return load<T>(addressOf(this, index, sizeof<T>()));
  }

  @operator('[]=') set(index: i32, value: T): void {
    store<T>(addressOf(this, index, sizeof<T>()), value);
  }

  from(index: i32): Numbers<T> {
    return changetype<Numbers<T>>(addressAfter(this, index, sizeof<T>()));
  }

  quad(q: i32): Lanes {
    return v128.load(addressOf(this, q, 16));
  }

  setQuad(q: i32, values: Lanes): void {
    v128.store(addressOf(this, q, 16), values);
  }

  /** One number, in all four lanes. */
  spread(index: i32): Lanes {
    return v128.load32_splat(addressOf(this, index, 4));
  }

  /** Of doubles, whose quads are two pairs. */
  firstPair(q: i32): v128 {
    return v128.load(addressOf(this, q, 32));
  }

  secondPair(q: i32): v128 {
    return v128.load(addressOf(this, q, 32), 16);
  }

  setPairs(q: i32, first: v128, second: v128): void {
    v128.store(addressOf(this, q, 32), first);
    v128.store(addressOf(this, q, 32), second, 16);
  }

  /** Of flags, which are 0 or 1. */
  mask(q: i32): Mask {
    return i32x4.neg(this.quad(q));
  }

  setMask(q: i32, mask: Mask): void {
    this.setQuad(q, i32x4.neg(mask));
  }

  clear(length: i32): void {
    for (let i = 0; i < length; i++) this.set(i, 0 as T);
  }

  scale(quads: i32, factor: f64): void {
    for (let q = 0; q < quads; q++) this.setQuad(q, flushed(this.quad(q) * all(factor)));
  }
}

export type Floats = Numbers<f32>;
export type Doubles = Numbers<f64>;
export type Flags = Numbers<i32>;

/** Working space, which all profiles share. Nothing in it may be read before the event in hand has written it. */
export function workspace<T>(length: i32 = MOST_FEATURES): Numbers<T> {
  const bytes = (length * sizeof<T>() + CHUNK - 1) & -CHUNK;
  // Columns that lay a power of two apart would all compete for the same lines of the processor's cache.
  const start = heap.alloc(bytes + 304);
  fenceWorkspace(start, start + bytes);
  return changetype<Numbers<T>>(start);
}

export function workspaceTable<T>(rows: i32): Table<T> {
  return changetype<Table<T>>(workspace<u8>(rows * (offsetof<T>() as i32)));
}

export function quadsOf(sensors: i32): i32 {
  return (sensors + 3) >> 2;
}
