import type { Row, Splitter } from './row.js';

/**
 * Not an object literal: the first rows are all kept, to judge the file by, and V8 would conclude that the rest are too.
 * It would put them in its old generation, where each would keep a chunk of the file alive.
 */
class Line implements Row {
  constructor(
    readonly line: number,
    readonly text: string,
  ) {}
}

/** A row is a line, or several where `isOpen` says that a quoted cell goes on. */
export class LineSplitter implements Splitter {
  private line = 1;
  private rest = '';
  private open: Row | undefined;
  /** The rest of an oversized line is being dropped. */
  private dropping = false;

  constructor(
    private readonly isOpen?: (text: string, lastOfSeveral?: string) => boolean,
    private readonly longest = Infinity,
  ) {}

  push(chunk: string): Row[] {
    const lines = chunk.split('\n');
    lines[0] = this.rest + lines[0];
    this.rest = lines.pop()!;
    const rows: Row[] = [];
    for (const text of lines) {
      if (this.dropping) [this.dropping, this.line] = [false, this.line + 1];
      else this.take(text, rows);
    }
    if (!this.dropping && this.rest.length > this.longest) {
      if (this.open) this.giveUp(this.open, rows);
      rows.push({ line: this.line, text: '', flaw: 'oversized' });
      this.dropping = true;
    }
    if (this.dropping) this.rest = '';
    return rows;
  }

  end(): Row[] {
    const isCut = this.rest !== '';
    const rows = isCut ? this.push('\n') : [];
    if (this.open) this.giveUp(this.open, rows);
    const last = rows.at(-1);
    if (isCut && last) last.flaw ??= 'cut';
    return rows;
  }

  private take(text: string, rows: Row[], mayGoOn = true): void {
    const row = this.open ? new Line(this.open.line, `${this.open.text}\n${text}`) : new Line(this.line, text);
    this.line++;
    if (row.text.length > this.longest) return this.giveUp(row, rows);
    // Only a quote can open a cell or close it.
    const goesOn =
      mayGoOn &&
      this.isOpen &&
      (text.includes('"') ? this.isOpen(row.text, this.open && text) : this.open !== undefined);
    this.open = goesOn ? row : undefined;
    if (!goesOn) rows.push(row);
  }

  /** If a quote was never closed, only its own line is at fault, and those that it swallowed are rows. */
  private giveUp({ line, text }: Row, rows: Row[]): void {
    const [first, ...swallowed] = text.split('\n');
    rows.push(text.length > this.longest ? { line, text: '', flaw: 'oversized' } : { line, text: first });
    [this.open, this.line] = [undefined, line + 1];
    for (const next of swallowed) this.take(next, rows, false);
  }
}
