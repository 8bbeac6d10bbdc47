// Written here because the maintained library for these two functions, @stdlib, brings 162 packages.

/** The asymptotic series below are good to about 1e-12 from here on; smaller arguments are shifted up to it. */
const SERIES_FROM = 10;
const HALF_LOG_TWO_PI = Math.log(2 * Math.PI) / 2;

/** log Γ(x) for x > 0, by Stirling's series. */
export function logGamma(x: number): number {
  let shifted = 1;
  for (; x < SERIES_FROM; x++) shifted *= x;
  const y = 1 / (x * x);
  const series = (1 / 12 - y * (1 / 360 - y * (1 / 1260 - y * (1 / 1680 - y / 1188)))) / x;
  return (x - 0.5) * Math.log(x) - x + HALF_LOG_TWO_PI + series - Math.log(shifted);
}

/** The derivative of `logGamma`. */
export function digamma(x: number): number {
  let shifted = 0;
  for (; x < SERIES_FROM; x++) shifted += 1 / x;
  const y = 1 / (x * x);
  const series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))));
  return Math.log(x) - 0.5 / x - series - shifted;
}
