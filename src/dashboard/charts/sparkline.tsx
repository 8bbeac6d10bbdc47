const [WIDTH, HEIGHT] = [120, 26];

/** A small line from zero up. With a `threshold` it is one of scores, which it compresses as the large chart does. */
export function Sparkline({ values, threshold }: { values: (number | null)[]; threshold?: number }) {
  const scale = threshold === undefined ? (value: number) => value : Math.asinh;
  const top = scale(Math.max(2 * (threshold ?? 0.5), ...values.map((value) => value ?? 0)));
  const y = (value: number) => (HEIGHT - 1 - ((HEIGHT - 2) * scale(value)) / top).toFixed(1);
  const line = (wanted: (value: number) => boolean) =>
    values
      .map((value, index) => {
        if (value === null || !wanted(value)) return '';
        const before = values[index - 1] ?? null;
        const x = ((WIDTH * index) / Math.max(1, values.length - 1)).toFixed(1);
        return `${before !== null && wanted(before) ? 'L' : 'M'}${x} ${y(value)}h0`;
      })
      .join('');
  return (
    <svg class="sparkline" viewBox={`0 0 ${WIDTH} ${HEIGHT}`} aria-hidden="true">
      {threshold !== undefined && <path class="level" d={`M0 ${y(threshold)}H${WIDTH}`} />}
      <path d={line(() => true)} />
      {threshold !== undefined && <path class="over" d={line((value) => value >= threshold)} />}
    </svg>
  );
}
