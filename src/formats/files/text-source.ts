import { setTimeout } from 'node:timers/promises';
import type { Row, Splitter } from './row.js';

/** How long a live pipe is given before its form is judged from what has come. */
const PATIENCE_MS = 1000;
/** A longer start is a file without line breaks, whose form shows in its first characters. */
const LONGEST_START = 2 ** 23;

/** A comment or an empty line, in any format. */
export const isIgnored = (line: string): boolean => /^\s*(#|\/\/|$)/.test(line);

/** Two lines with digits are past any header. */
function showsForm(lines: string[]): boolean {
  const last = lines.filter((line) => !isIgnored(line)).slice(-2);
  return last.length === 2 && last.every((line) => /\b\d/.test(line));
}

/** Text in chunks with `\n` for every line ending, whose start can be looked at before it is read. */
export class TextSource {
  private readonly source: AsyncIterator<string>;
  private start = '';
  private ended = false;
  private waiting: Promise<IteratorResult<string>> | undefined;
  /** Ends a while after a pipe first shows its form. */
  private patience: Promise<null> | undefined;

  constructor(
    chunks: AsyncIterable<string>,
    private readonly isPipe: () => boolean = () => false,
  ) {
    this.source = withPlainLineEnds(chunks);
  }

  /** True when a look at the start has met the end. */
  get isAllSeen(): boolean {
    return this.ended;
  }

  /** The first `count` lines, or as many as there are. A slow writer is not waited for once `willDo` holds. */
  async firstLines(count: number, willDo?: (lines: string[]) => boolean): Promise<string[]> {
    for (;;) {
      const lines = this.start.split('\n', count + 1);
      if (this.ended || this.start.length > LONGEST_START) return lines.slice(0, count);
      lines.pop();
      if (lines.length === count || !(await this.readMore(willDo?.(lines) ?? false))) return lines;
    }
  }

  /** The lines to judge a format by: `count`, or those that a live pipe has sent soon after its form showed. */
  sample(count: number, formIsKnown = false): Promise<string[]> {
    return this.firstLines(count, (lines) => this.isPipe() && (formIsKnown || showsForm(lines)));
  }

  async *rows(splitter: Splitter): AsyncGenerator<Row[]> {
    for await (const chunk of this.chunks()) yield splitter.push(chunk);
    yield splitter.end();
  }

  async *chunks(): AsyncGenerator<string> {
    for (;;) {
      const chunk = this.start;
      this.start = '';
      yield chunk;
      if (this.ended) return;
      await this.readMore(false);
    }
  }

  /** False when it gave up waiting. */
  private async readMore(mayGiveUp: boolean): Promise<boolean> {
    this.waiting ??= this.source.next();
    if (mayGiveUp) this.patience ??= setTimeout(PATIENCE_MS, null, { ref: false });
    const next = await (mayGiveUp ? Promise.race([this.patience!, this.waiting]) : this.waiting);
    if (next === null) return false;
    this.waiting = undefined;
    if (next.done) this.ended = true;
    else this.start += next.value;
    return true;
  }
}

async function* withPlainLineEnds(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let afterReturn = false;
  for await (const chunk of chunks) {
    const text: string = afterReturn && chunk.startsWith('\n') ? chunk.slice(1) : chunk;
    if (chunk !== '') afterReturn = text.endsWith('\r');
    yield text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }
}
