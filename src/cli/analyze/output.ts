import type { Members } from '../../extremes/groups.js';
import type { Estimate } from './analysis.js';

/** The members' features, with their directions when both tails were looked at. */
export function memberNames({ columns, options }: Estimate, members: Members): string[] {
  const chosen = members.map((member) => columns[member]);
  return chosen.map(({ feature, direction }) => (options.tails === 'both' ? `${feature}:${direction}` : feature));
}

export function asJson({ support, columns, options, tail }: Estimate): string {
  const { method, k, epsilon, tailIndex, partial, extremeRows } = support;
  const groups = support.groups.map(({ members, weight, count }) => ({
    features: members.map((member) => columns[member].feature),
    directions: members.map((member) => columns[member].direction),
    weight,
    count,
  }));
  const sizes = { rows: tail.n, extremeRows: extremeRows.length };
  return `${JSON.stringify({ method, tails: options.tails, ...sizes, k, epsilon, tailIndex, partial, groups })}\n`;
}

export function asText(estimate: Estimate): string {
  const { support, options, tail } = estimate;
  const { method, k, epsilon, tailIndex, extremeRows, groups } = support;
  const settings = [
    `${method}, ${options.tails} tails, k = ${k}`,
    epsilon === undefined ? '' : `, epsilon = ${epsilon}`,
    tailIndex === undefined ? '' : `, tail index = ${tailIndex.toFixed(2)}`,
  ];
  const heading = `${settings.join('')}: ${extremeRows.length} of ${tail.n} rows are extreme\n\n`;
  if (groups.length === 0) return `${heading}No features are extreme together.\n`;
  const lines = groups.map(({ members, weight, count }) =>
    line(`${(100 * weight).toFixed(1)}%`, String(count), memberNames(estimate, members).map(printable).join(', ')),
  );
  return heading + line('weight', 'rows', 'features') + lines.join('');
}

const line = (weight: string, rows: string, features: string): string =>
  `${weight.padStart(6)}  ${rows.padStart(6)}  ${features}\n`;

/** A name is quoted when it would read as two, or could control the terminal. */
const printable = (name: string): string => (/[,\p{Cc}]/u.test(name) ? JSON.stringify(name) : name);
