import type { Card, Head } from '../../daemon/state/stored.js';

const COLUMNS = ['KEY', 'STATUS', 'EVENTS', 'ANOMALIES', 'LAST EVENT', 'NOTES'];

export function partitionLine(partition: string, { place, keys, writtenAt }: Head): string {
  const state = place ? `next offset ${place.offset}` : 'reset';
  return `${partition}: ${keys} ${keys === 1 ? 'key' : 'keys'}, ${state}, written ${new Date(writtenAt).toISOString()}`;
}

export function keyTable(cards: readonly Card[]): string {
  if (cards.length === 0) return '';
  const rows = [COLUMNS, ...cards.map(keyRow)];
  const widths = COLUMNS.map((_, column) => rows.reduce((width, row) => Math.max(width, row[column].length), 0));
  return rows.map((row) => `  ${row.map((cell, i) => cell.padEnd(widths[i])).join('  ')}`.trimEnd() + '\n').join('');
}

function keyRow({ summary }: Card): string[] {
  const { key, status, events, anomalies, lastTime, muted, frozen, dismissals, incident } = summary;
  const notes = [
    muted && 'muted',
    frozen && 'frozen',
    dismissals && `${dismissals} dismissed`,
    incident && `open ${incident.type}`,
  ].filter(Boolean);
  // A key is the sender's text, and must not be able to drive the terminal.
  const name = key.replace(/\p{C}/gu, (control) => `\\u{${control.codePointAt(0)?.toString(16)}}`);
  return [name, status, String(events), String(anomalies), lastTime ?? '-', notes.join(', ')];
}

/** Typed arrays become lists, and the numbers that JSON lacks become text. */
export function exportLine(record: object): string {
  const plain = (_name: string, value: unknown): unknown => {
    if (value instanceof Map) return Object.fromEntries(value);
    if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
    return typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  };
  return `${JSON.stringify(record, plain)}\n`;
}
