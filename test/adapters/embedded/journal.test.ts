import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Journal } from '../../../src/adapters/embedded/journal.js';
import { emptyOutput } from '../../../src/daemon/output.js';
import { scratchFolder } from '../../support/folders.mjs';
import { recordedReporting } from '../../support/reporting.js';

const payloads = (...texts) => texts.map((text) => Buffer.from(text));
const segments = (dir) => readdirSync(join(dir, 'journal')).filter((name) => name.endsWith('.journal'));

/** Opens a journal with a stand-in for the daemon, which echoes each message and rejects the word "bad". */
async function open(dir, { from = 0, queue = 100, answer = true } = {}) {
  const [report, stop, seen] = [recordedReporting(), new AbortController(), []];
  const journal = await Journal.open(dir, queue, report);
  const reading = (async () => {
    for await (const { messages, next } of journal.read(from, stop.signal)) {
      const output = emptyOutput(next);
      for (const message of messages) {
        const [id, text] = [message.offset, message.value.toString('utf8', 0, 10)];
        seen.push(`${id} ${text}`);
        if (text === 'bad') output.deadLetters.push({ id, code: 'malformed', reason: 'no', message });
        else output.origins[output.results.push({ id, text }) - 1] = id;
      }
      if (answer) await journal.publish(journal.id, output);
    }
  })();
  const close = async () => {
    stop.abort();
    await reading;
    await journal.close();
  };
  onTestFinished(close);
  return { journal, seen, close, codes: () => report.problems.list().map(({ code }) => code) };
}

describe('the journal', () => {
  it('answers each of many concurrent requests with its own results, in order', async () => {
    const { journal } = await open(scratchFolder());
    const requests = Array.from({ length: 20 }, (_, i) => [`a${i}`, 'bad', `b${i}`]);
    const receipts = await Promise.all(requests.map((texts) => journal.submit(payloads(...texts))));
    expect(receipts).toMatchObject(
      requests.map(([first, , last]) => ({
        results: [{ text: first }, { status: 'skipped', reason: 'no' }, { text: last }],
        rejected: [{ index: 1, code: 'malformed' }],
      })),
    );
  });

  it('keeps whole requests only, wherever its tail is torn, and gives no offset twice', async () => {
    const dir = scratchFolder();
    const first = await open(dir);
    await first.journal.submit(payloads('a', 'b'));
    const file = join(dir, 'journal', segments(dir)[0]);
    const whole = readFileSync(file).length;
    await first.journal.submit(payloads('c', 'd'));
    await first.close();
    const bytes = readFileSync(file);
    for (let length = whole + 1; length < bytes.length; length += 3) {
      writeFileSync(file, bytes.subarray(0, length));
      const { journal, seen, close, codes } = await open(dir, { from: 1 });
      await journal.submit(payloads('e'));
      expect([seen, codes()]).toEqual([['1 b', '2 e'], ['journal-torn']]);
      await close();
    }
  });

  it('deletes only the segments that a checkpoint covers, and reads past a damaged one with a notice', async () => {
    const dir = scratchFolder();
    const first = await open(dir);
    for (const letter of 'abc') await first.journal.submit([Buffer.alloc(16 << 20, letter)]);
    await first.journal.release(1);
    expect(await first.journal.position()).toMatchObject({ start: 1, end: 3, committed: 3 });
    await first.close();
    writeFileSync(join(dir, 'journal', segments(dir)[0]), 'damaged');
    const { journal, seen, codes } = await open(dir, { from: 1 });
    await journal.submit(payloads('d'));
    expect([seen, codes()]).toEqual([['2 cccccccccc', '3 d'], ['journal-damaged']]);
  });

  it('answers the requests in hand before a stop, and refuses later ones', async () => {
    const { journal } = await open(scratchFolder());
    const [inHand, drained] = [journal.submit(payloads('a')), journal.drain()];
    await expect(journal.submit(payloads('b'))).rejects.toMatchObject({ code: 'unavailable' });
    await drained;
    expect(await journal.position()).toMatchObject({ end: 1, committed: 1 });
    expect(await inHand).toMatchObject({ results: [{ text: 'a' }] });
  });

  it('refuses at once a request that would overfill its queue', async () => {
    const { journal } = await open(scratchFolder(), { queue: 2, answer: false });
    journal.submit(payloads('a', 'b', 'c')).catch(() => {});
    await expect(journal.submit(payloads('d'))).rejects.toMatchObject({
      code: 'busy',
      message: expect.stringContaining('limits.queue'),
    });
  });
});
