import type { Row, Splitter } from './row.js';

/**
 * Cuts a JSON array, or objects written one after another, into its objects, so that a file of any size is read in
 * constant memory. It only follows brackets and strings: whatever it cuts out is then checked by `JSON.parse`.
 */
export class JsonSplitter implements Splitter {
  private line = 1;
  private inList = false;
  private row: Row | undefined;
  private depth = 0;
  private inString = false;
  private escaped = false;

  /** With `keepsLists`, an array is one row. */
  constructor(
    private readonly keepsLists = false,
    private readonly longest = Infinity,
  ) {}

  push(chunk: string): Row[] {
    const rows: Row[] = [];
    let start = 0;
    for (let i = 0; i < chunk.length; i++) {
      const character = chunk[i];
      if (!this.row && !this.passesBetweenRows(character)) {
        this.row = { line: this.line, text: '' };
        start = i;
      }
      if (character === '\n') this.line++;
      if (this.row && this.endsRow(character)) {
        this.extend(this.row, chunk.slice(start, i + 1), rows);
        if (!this.row.flaw) rows.push(this.row);
        this.row = undefined;
      }
    }
    if (this.row) this.extend(this.row, chunk.slice(start), rows);
    return rows;
  }

  end(): Row[] {
    if (this.row) return this.row.flaw ? [] : [this.row];
    // The list's own bracket is a row that cannot be parsed, so a file that was cut short is reported.
    return this.inList ? [{ line: this.line, text: '[' }] : [];
  }

  /** An oversized row is reported at once, and then followed to its end without being kept. */
  private extend(row: Row, text: string, rows: Row[]): void {
    if (row.flaw) return;
    row.text += text;
    if (row.text.length > this.longest) rows.push(Object.assign(row, { text: '', flaw: 'oversized' }));
  }

  private passesBetweenRows(character: string): boolean {
    if (this.keepsLists || character !== (this.inList ? ']' : '[')) return character <= ' ' || character === ',';
    this.inList = !this.inList;
    return true;
  }

  private endsRow(character: string): boolean {
    if (this.escaped) this.escaped = false;
    else if (this.inString) {
      this.escaped = character === '\\';
      this.inString = character !== '"' && character !== '\n';
    } else if (character === '"') this.inString = true;
    else if (character === '{' || character === '[') this.depth++;
    else if (this.depth === 0) return character === '\n';
    else if (character === '}' || character === ']') return --this.depth === 0;
    return false;
  }
}
