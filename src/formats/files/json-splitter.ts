import type { Row, Splitter } from './format.js';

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

  get unfinished(): Row {
    return this.row ?? { line: this.line, text: '' };
  }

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
        rows.push({ line: this.row.line, text: this.row.text + chunk.slice(start, i + 1) });
        this.row = undefined;
      }
    }
    if (this.row) this.row.text += chunk.slice(start);
    return rows;
  }

  end(): Row[] {
    if (this.row) return [this.row];
    // The list's own bracket is a row that cannot be parsed, so a file that was cut short is reported.
    return this.inList ? [{ line: this.line, text: '[' }] : [];
  }

  private passesBetweenRows(character: string): boolean {
    if (character !== (this.inList ? ']' : '[')) return character <= ' ' || character === ',';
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
