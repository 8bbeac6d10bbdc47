import { createHash } from 'node:crypto';
import { printable } from '../../wording/printable.js';

export const OTHER = '(other)';
const LONGEST = 120;

/** Users' text as a label value: valid UTF-8, printable, of bounded length, and still distinct from its neighbours. */
export function labelValue(raw: string): string {
  const text = printable(raw);
  const hash = () => createHash('sha256').update(text).digest('hex').slice(0, 8);
  return Buffer.from(text.length <= LONGEST ? text : `${text.slice(0, LONGEST - 9)}~${hash()}`).toString();
}

/** Gives the first `most` values a label of their own, and all later ones a common one. */
export function cappedLabel(most: number): (text: string) => string {
  const labels = new Map<string, string>();
  return (text) => {
    if (labels.size < most && !labels.has(text)) labels.set(text, labelValue(text));
    return labels.get(text) ?? OTHER;
  };
}
