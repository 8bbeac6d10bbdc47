/** Trouble that shows only in the events, and that would otherwise leave a key unwatched without a word. */
import type { DaemonApi } from '../../daemon/api.js';
import type { Problems } from '../../daemon/problems.js';
import type { Reading, Result } from '../../detector/messages.js';
import { UnmatchedRules } from '../../detector/rules/unmatched.js';
import { quote } from '../../base/errors.js';

/** A key may send its features in several messages, so the rules are judged only after so many events, or so long. */
const SETTLE = { events: 256, ms: 2000 };
const NOTICE_EVERY_MS = 3_600_000;

/** Reports the rules that match no feature of the keys that have them, until they do. */
export function watchRules({ events, classes }: DaemonApi, problems: Problems): void {
  const unmatched = new UnmatchedRules(classes);
  let timer: NodeJS.Timeout | undefined;
  let seen = 0;

  function report(): void {
    clearTimeout(timer);
    timer = undefined;
    if (unmatched.settled) events.off('observed', observe);
    const warnings = unmatched.warnings();
    if (warnings.length === 0) return problems.clear(unmatched);
    const message = `In the events of this replica so far, ${warnings.join('; ')}.`;
    const remedy = "Correct the rule's feature. GET /v1/keys/:key lists the features of a key.";
    problems.raise(unmatched, { code: 'rule-unmatched', message, remedy }, null, false);
  }

  function observe(reading: Reading, result: Result): void {
    unmatched.see(reading, classes.named(result.class));
    if (++seen === SETTLE.events) report();
    else timer ??= setTimeout(report, SETTLE.ms).unref();
  }

  if (!unmatched.settled) events.on('observed', observe);
}

/** Reports events, or some of their features, that the detector could not take. */
export function watchSkips({ events }: DaemonApi, problems: Problems): void {
  const noticedAt = new Map<Result['status'], number>();
  events.on('observed', (_reading, { key, status, reason }) => {
    if (reason === undefined || Date.now() - (noticedAt.get(status) ?? 0) < NOTICE_EVERY_MS) return;
    noticedAt.set(status, Date.now());
    const what = status === 'skipped' ? 'An event' : 'A part of an event';
    const remedy =
      'Look at what the key sends. Each such result has the reason, and this is said once an hour at most.';
    problems.notice({ code: 'event-skipped', message: `${what} of ${quote(key)} was skipped: ${reason}.`, remedy });
  });
}
