import { CAPACITY, kernel, memory, PAGE } from './kernel.js';

const CACHE_LINE = 64;
/** Past this, everything is moved out, and comes back in as it is used. */
const FULL = (7 / 8) * CAPACITY;
/** Holes are closed once they take this share of the memory in use, and so many bytes. Each byte freed so moves four. */
const MOST_VACANT = 0.2;
const NEGLIGIBLE = 2 ** 20;

/** Some bytes of state, which hold no address and so can move: in the kernel's memory, or packed outside it. */
export interface Plot {
  /** 0 while it is outside. */
  address: number;
  readonly bytes: number;
  packed: Uint8Array | null;
}

const BOTTOM = memory.buffer.byteLength;
let top = BOTTOM;
let heap = new Uint8Array(memory.buffer);
const inside = new Set<Plot>();
/** By their rounded size. */
const vacancies = new Map<number, number[]>();
let vacant = 0;

/** A plot of zeros. */
export function claim(bytes: number): Plot {
  const plot = { address: take(bytes), bytes, packed: null };
  heap.fill(0, plot.address, plot.address + bytes);
  inside.add(plot);
  return plot;
}

export function vacate(plot: Plot): void {
  if (!inside.delete(plot)) return;
  const size = rounded(plot.bytes);
  if (!vacancies.has(size)) vacancies.set(size, []);
  vacancies.get(size)!.push(plot.address);
  vacant += size;
  plot.address = 0;
}

export function packed({ address, bytes, packed }: Plot): Uint8Array {
  if (packed) return packed;
  const desk = spare(bytes);
  return heap.slice(desk, desk + kernel.pack(address, bytes, desk));
}

export function moveOut(plot: Plot): void {
  plot.packed = packed(plot);
  vacate(plot);
}

/** Returns whether what was packed is of the plot's size. */
export function moveIn(plot: Plot): boolean {
  const packed = plot.packed!;
  plot.address = take(plot.bytes);
  plot.packed = null;
  inside.add(plot);
  const desk = spare(Math.max(plot.bytes, packed.length));
  heap.set(packed, desk);
  return kernel.unpack(desk, plot.address, plot.bytes) === packed.length;
}

/** Call only while no address is in use. */
export function makeRoom(full = FULL): void {
  if (top > full) for (const plot of inside) moveOut(plot);
  if (top > full || vacant > Math.max(NEGLIGIBLE, MOST_VACANT * top)) closeHoles();
}

/** Slides every plot down. Keys that grow leave holes that are too small for any plot that is still to come. */
export function closeHoles(): void {
  vacancies.clear();
  vacant = 0;
  top = BOTTOM;
  for (const plot of [...inside].sort((a, b) => a.address - b.address)) {
    if (plot.address > top) copy(plot.address, top, plot.bytes);
    plot.address = top;
    top += rounded(plot.bytes);
  }
}

export function copy(from: number, to: number, bytes: number): void {
  heap.copyWithin(to, from, from + bytes);
}

/** The bytes that plots take in the kernel's memory, which Node does not count as its own. */
export function bytesInUse(): number {
  return top - BOTTOM - vacant;
}

/** The same with the holes between them. */
export function bytesSpanned(): number {
  return top - BOTTOM;
}

function rounded(bytes: number): number {
  return CACHE_LINE * Math.ceil(bytes / CACHE_LINE);
}

function take(bytes: number): number {
  const size = rounded(bytes);
  const vacancy = vacancies.get(size)?.pop();
  if (vacancy !== undefined) {
    vacant -= size;
    return vacancy;
  }
  reach(top + size);
  return (top += size) - size;
}

/** Room to pack so many bytes in, until the next plot is taken. */
function spare(bytes: number): number {
  reach(top + 2 * bytes + CACHE_LINE);
  return top;
}

function reach(end: number): void {
  if (end <= heap.length) return;
  const wanted = Math.max(end, Math.min(end + heap.length / 16, CAPACITY - PAGE));
  memory.grow(Math.ceil((wanted - heap.length) / PAGE));
  heap = new Uint8Array(memory.buffer);
}
