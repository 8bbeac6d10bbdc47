import type { Row, Splitter } from './format.js';

/** A row is a line, or several where `isOpen` says that a quoted cell goes on. */
export class LineSplitter implements Splitter {
  private line = 1;
  private rest = '';
  private open: Row | undefined;

  constructor(private readonly isOpen?: (text: string) => boolean) {}

  get unfinished(): Row {
    return { line: this.open?.line ?? this.line, text: (this.open?.text ?? '') + this.rest };
  }

  push(chunk: string): Row[] {
    const lines = chunk.split('\n');
    lines[0] = this.rest + lines[0];
    this.rest = lines.pop()!;
    const rows: Row[] = [];
    for (const text of lines) {
      const row = this.open ? { line: this.open.line, text: `${this.open.text}\n${text}` } : { line: this.line, text };
      this.line++;
      // Only a quote can open a cell or close it.
      const goesOn = this.isOpen && (text.includes('"') ? this.isOpen(row.text) : this.open !== undefined);
      this.open = goesOn ? row : undefined;
      if (!goesOn) rows.push(row);
    }
    return rows;
  }

  end(): Row[] {
    const rows = this.rest === '' ? [] : this.push('\n');
    return this.open ? [...rows, this.open] : rows;
  }
}
