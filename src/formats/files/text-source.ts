import { setTimeout } from 'node:timers/promises';

/** How long a live pipe may be silent before its form is judged from what has come. */
const PATIENCE_MS = 1000;
/** A longer start is a file without line breaks, whose form shows in its first characters. */
const LONGEST_START = 2 ** 23;

/** Text in chunks with `\n` for every line ending, whose start can be looked at before it is read. */
export class TextSource {
  private readonly source: AsyncIterator<string>;
  private start = '';
  private ended = false;
  private waiting: Promise<IteratorResult<string>> | undefined;

  constructor(chunks: AsyncIterable<string>) {
    this.source = withPlainLineEnds(chunks);
  }

  /**
   * The first `count` lines, or as many as there are. If the writer pauses at a point where `willDo` holds for the
   * lines so far, it gives those.
   */
  async firstLines(count: number, willDo?: (lines: string[]) => boolean): Promise<string[]> {
    for (;;) {
      const lines = this.start.split('\n', count + 1);
      if (this.ended || this.start.length > LONGEST_START) return lines.slice(0, count);
      lines.pop();
      if (lines.length === count || !(await this.readMore(willDo?.(lines) ?? false))) return lines;
    }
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
    const next = await (mayGiveUp
      ? Promise.race([this.waiting, setTimeout(PATIENCE_MS, null, { ref: false })])
      : this.waiting);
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
