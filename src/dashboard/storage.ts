type Area = 'localStorage' | 'sessionStorage';

/** A value that outlives a reload, where the browser allows that. It throws in a sandboxed frame, for one. */
export function remembered(area: Area, name: string): { get(): string | null; set(value: string | null): void } {
  const key = `tailwatch.${name}`;
  let current = attempt(() => window[area].getItem(key));
  return {
    get: () => current,
    set(value) {
      current = value;
      attempt(() => (value === null ? window[area].removeItem(key) : window[area].setItem(key, value)));
    },
  };
}

function attempt<T>(action: () => T): T | null {
  try {
    return action();
  } catch {
    return null;
  }
}
