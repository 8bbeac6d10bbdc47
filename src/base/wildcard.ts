/** A test for whole names, in which `*` matches anything and letter case does not count. It never backtracks. */
export function wildcard(pattern: string): (name: string) => boolean {
  const [first, ...middle] = pattern.toLowerCase().split('*');
  const last = middle.pop();
  return (name) => {
    const text = name.toLowerCase();
    if (last === undefined) return text === first;
    if (!text.startsWith(first)) return false;
    let at = first.length;
    for (const piece of middle) {
      const found = text.indexOf(piece, at);
      if (found < 0) return false;
      at = found + piece.length;
    }
    return text.slice(at).endsWith(last);
  };
}
