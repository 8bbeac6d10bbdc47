/** The parts named on the command line, by their name or its beginning; all of them when none is named. */
export function selectParts(parts, wanted) {
  const names = Object.keys(parts);
  const unknown = wanted.find((prefix) => !names.some((name) => name.startsWith(prefix)));
  if (unknown) {
    console.error(`There is no part "${unknown}". Choose from: ${names.join(', ')}.`);
    process.exit(2);
  }
  return Object.entries(parts).filter(([name]) => wanted.length === 0 || wanted.some((each) => name.startsWith(each)));
}

export function printHeader(...titles) {
  printRow(...titles);
  printRow(...titles.map(() => '---'));
}

/** One line of a Markdown table. */
export function printRow(...cells) {
  console.log(`| ${cells.map((cell) => cell ?? '').join(' | ')} |`);
}

/** A row's target with its outcome. */
export function verdict({ target, met }) {
  if (target === undefined) return '';
  return `${target}: ${met ? 'met' : '**missed**'}`;
}
