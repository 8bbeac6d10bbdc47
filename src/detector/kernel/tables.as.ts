// Tables are bare addresses: they know no length, and nothing checks an index.
import { MOST_FEATURES } from '../terms';
import { all, flushed, Lanes, Mask } from './lanes.as';

/** Records of one class, end to end. */
@unmanaged
export class Table<T> {
  @operator('[]') row(index: i32): T {
    return changetype<T>(changetype<usize>(this) + index * offsetof<T>());
  }
}

/** Numbers, end to end, which can be taken one by one or a quad at a time. */
@unmanaged
export class Numbers<T> {
  @operator('[]') get(index: i32): T {
    return load<T>(changetype<usize>(this) + index * sizeof<T>());
  }

  @operator('[]=') set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + index * sizeof<T>(), value);
  }

  from(index: i32): Numbers<T> {
    return changetype<Numbers<T>>(changetype<usize>(this) + index * sizeof<T>());
  }

  quad(q: i32): Lanes {
    return v128.load(changetype<usize>(this) + 16 * q);
  }

  setQuad(q: i32, values: Lanes): void {
    v128.store(changetype<usize>(this) + 16 * q, values);
  }

  /** One number, in all four lanes. */
  spread(index: i32): Lanes {
    return v128.load32_splat(changetype<usize>(this) + 4 * index);
  }

  /** Of doubles, whose quads are two pairs. */
  firstPair(q: i32): v128 {
    return v128.load(changetype<usize>(this) + 32 * q);
  }

  secondPair(q: i32): v128 {
    return v128.load(changetype<usize>(this) + 32 * q, 16);
  }

  setPairs(q: i32, first: v128, second: v128): void {
    v128.store(changetype<usize>(this) + 32 * q, first);
    v128.store(changetype<usize>(this) + 32 * q, second, 16);
  }

  /** Of flags, which are 0 or 1. */
  mask(q: i32): Mask {
    return i32x4.neg(this.quad(q));
  }

  setMask(q: i32, mask: Mask): void {
    this.setQuad(q, i32x4.neg(mask));
  }

  scale(quads: i32, factor: f64): void {
    for (let q = 0; q < quads; q++) this.setQuad(q, flushed(this.quad(q) * all(factor)));
  }
}

export type Floats = Numbers<f32>;
export type Doubles = Numbers<f64>;
export type Flags = Numbers<i32>;

/** Working space, which all profiles share. */
export function workspace<T>(length: i32 = MOST_FEATURES): Numbers<T> {
  // Columns that lay a power of two apart would all compete for the same lines of the processor's cache.
  return changetype<Numbers<T>>(heap.alloc(length * sizeof<T>() + 304));
}

export function quadsOf(sensors: i32): i32 {
  return (sensors + 3) >> 2;
}
