/** Refuses an argument, saying what it must be and what it was. */
export function check(holds: boolean, rule: string, value: unknown): asserts holds {
  if (!holds) throw new RangeError(`${rule}, not ${typeof value === 'string' ? `"${value}"` : String(value)}.`);
}

export function checkCount(name: string, value: number | undefined, least = 1): void {
  if (value === undefined) return;
  check(Number.isSafeInteger(value) && value >= least, `${name} must be a whole number of at least ${least}`, value);
}

export function checkFraction(name: string, value: number | undefined): void {
  if (value === undefined) return;
  check(typeof value === 'number' && value > 0 && value < 1, `${name} must be between 0 and 1`, value);
}

export function checkChoice<T extends string>(name: string, value: T | undefined, choices: readonly T[]): void {
  if (value === undefined) return;
  check(choices.includes(value), `${name} must be one of ${choices.join(', ')}`, value);
}

/** `k` counts the largest of `n` observations. */
export function checkK(k: number | undefined, n: number): void {
  checkCount('k', k);
  if (k !== undefined) check(k <= n, `k must be at most the number of observations, ${n}`, k);
}
