const UNITS = Object.entries({ d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000 });

/** As in `2 min 5 s`. */
export function spokenDuration(milliseconds: number): string {
  if (milliseconds < 10_000) return `${Number((milliseconds / 1000).toPrecision(2))} s`;
  const largest = UNITS.findIndex(([, size]) => milliseconds >= size);
  const [[unit, size], [nextUnit, nextSize] = ['', Infinity]] = UNITS.slice(largest);
  const rest = Math.floor((milliseconds % size) / nextSize);
  return `${Math.floor(milliseconds / size)} ${unit}${rest > 0 ? ` ${rest} ${nextUnit}` : ''}`;
}
