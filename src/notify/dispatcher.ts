import { setMaxListeners } from 'node:events';
import { abortable } from '../daemon/async.js';
import { systemClock, type Clock } from '../daemon/clock.js';
import { CorruptStateError, FencedError, StateLostError, diagnose } from '../daemon/errors.js';
import { ASIDE, type Fleet } from '../daemon/fleet/report.js';
import type { Claim, Store } from '../daemon/ports/store.js';
import type { Reporting } from '../daemon/problems.js';
import { Alertmanager } from './alertmanager.js';
import { Courier } from './courier.js';
import { Ledger, type Alert } from './ledger.js';
import type { NotifySettings } from './settings.js';
import { Triage } from './triage.js';
import { Webhook } from './webhook.js';

const TICK = 500;
const RECORD = 'ledger';
/** Reading it costs nothing, and fails like any read once another has the claim. */
const NO_RECORD = 'none';
/** In milliseconds: how often it checks that no other has taken over, and how long a stop waits for each last step. */
const [CHECK_EVERY, LAST_STEP] = [5000, 2000];
/** An alert is shown for at least this long, so that a scrape sees it. */
const SHOWN_FOR = 60_000;
/** A fleet's alert is kept this long after its end, for keys whose partition was behind. */
const FLEET_KEPT = 600_000;

const UNSTORED = {
  code: 'notify-unstored',
  message: 'What has been notified cannot be read or stored',
  remedy: 'See the other problems. Notices wait if it cannot be read, and may be repeated if it cannot be stored.',
};

/** A spell as the fleet's dispatcher. */
interface Term {
  /** Null while the ledger has to be claimed again. */
  claim: Claim | null;
  ledger: Ledger;
  triage: Triage;
  checkedAt: number;
  ended: AbortController;
}

/**
 * Decides what to tell whom, for the whole fleet. Every replica has one, and that of the first partition's owner does
 * the work. It stores each decision before acting on it, under a claim that shuts out the one before.
 */
export class Dispatcher {
  couriers: Courier[] = [];
  private term: Term | null = null;
  /** The ledger of a term that another's claim ended, until it is clear who is to go on. */
  private deposed: Ledger | null = null;
  private running: Promise<void> = Promise.resolve();
  private readonly stopping = new AbortController();

  constructor(
    private readonly settings: NotifySettings,
    private readonly fleet: Fleet,
    private readonly store: Store,
    private readonly reporting: Reporting,
    private readonly clock: Clock = systemClock,
  ) {}

  /** The alerts that are Prometheus's to send, oldest first: none if they go to Alertmanager directly. */
  get scraped(): Alert[] {
    if (!this.term || this.settings.alertmanager.url) return [];
    return this.term.ledger.alerts.filter(
      ({ closedAt, raisedAt }) => !closedAt || this.clock.now() - raisedAt < SHOWN_FOR,
    );
  }

  /** False when Prometheus has to go by this replica's own incidents, because they do not reach the dispatcher. */
  get covering(): boolean {
    return this.term !== null || this.fleet.connected || this.settings.alertmanager.url !== undefined;
  }

  backlogOf(courier: Courier): number {
    return courier.backlog(this.term?.ledger.alerts ?? []);
  }

  /** `address` is this replica's, for links when no other is set. */
  start(address: string): void {
    const { alertmanager, webhook, dashboardUrl = address } = this.settings;
    const receivers = [
      alertmanager.url && new Alertmanager({ ...alertmanager, url: alertmanager.url }, dashboardUrl, this.clock),
      webhook.url && new Webhook({ ...webhook, url: webhook.url }, dashboardUrl, this.clock),
    ];
    this.couriers = receivers.flatMap((receiver) =>
      receiver ? new Courier(receiver, this.reporting.problems, this.clock) : [],
    );
    this.running = this.run();
  }

  /** What is still owed stays in the ledger, for the next dispatcher. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.briefly(this.running);
    await this.resign();
  }

  private async run(): Promise<void> {
    const [{ signal }, { problems }] = [this.stopping, this.reporting];
    for (let failures = 0; !signal.aborted; await this.clock.tick(TICK, signal)) {
      try {
        await this.work();
        failures = 0;
        problems.clear(this);
      } catch (error) {
        if (error instanceof FencedError) {
          this.deposed = this.term?.ledger ?? this.deposed;
          this.endTerm();
        } else if (++failures > 1) {
          problems.raise(this, { ...UNSTORED, message: diagnose(error, UNSTORED).message }, null, false);
        }
      }
    }
  }

  private async work(): Promise<void> {
    const owner = this.fleet.partitions().at(0)?.owner;
    // While Kafka is away the term goes on, or open alerts would lapse.
    if (owner !== 'self' && owner !== 'leaving') return this.resign();
    if (owner === 'self') this.term ??= await this.takeOver();
    const { term } = this;
    if (!term) return;
    term.triage.review(this.fleet, this.clock.now());
    this.prune(term.ledger);
    let deposed = false;
    try {
      await this.save(term);
    } catch (error) {
      deposed = error instanceof FencedError;
      throw error;
    } finally {
      // With the store down, a notice that may be repeated is better than none.
      if (!deposed) for (const courier of this.couriers) courier.carry(term.ledger, term.ended.signal);
    }
  }

  private async takeOver(): Promise<Term> {
    const { claim, ledger } = await this.load().catch((error: unknown) => this.startAfresh(error));
    // A store that has lost writes has an older claim, and with it an older ledger than this replica's own.
    if (this.deposed) ledger.absorb(this.deposed);
    this.deposed = null;
    const [triage, ended] = [new Triage(ledger, this.settings), new AbortController()];
    // Each post in flight listens, and those to a hung member of a cluster linger.
    setMaxListeners(0, ended.signal);
    return { claim, ledger, triage, checkedAt: this.clock.now(), ended };
  }

  private async load(): Promise<{ claim: Claim; ledger: Ledger }> {
    const claim = await this.store.claim(ASIDE.dispatch);
    const [record] = await claim.read([RECORD]);
    return { claim, ledger: record ? Ledger.decode(record) : new Ledger(this.clock.now()) };
  }

  /** Unlike a checkpoint, a damaged ledger is not worth stopping for. */
  private async startAfresh(error: unknown): Promise<{ claim: Claim; ledger: Ledger }> {
    if (!(error instanceof CorruptStateError)) throw error;
    await this.store.setAside?.(ASIDE.dispatch);
    const message = 'The record of what has been notified was damaged, and starts afresh.';
    this.reporting.problems.notice({
      code: 'notify-forgotten',
      message,
      remedy: 'None. Recent notices come once more.',
    });
    const ledger = Object.assign(new Ledger(this.clock.now()), { unsaved: true });
    return { claim: await this.store.claim(ASIDE.dispatch), ledger };
  }

  private async save(term: Term): Promise<void> {
    const { ledger } = term;
    const mustCheck = ledger.alerts.length + ledger.done.size > 0 && this.clock.now() - term.checkedAt >= CHECK_EVERY;
    if (!ledger.unsaved && !mustCheck) return;
    const write = ledger.unsaved;
    [ledger.unsaved, term.checkedAt] = [false, this.clock.now()];
    try {
      term.claim ??= await this.store.claim(ASIDE.dispatch);
      if (write) await term.claim.write({ put: new Map([[RECORD, ledger.encode()]]), remove: [] });
      else await term.claim.read([NO_RECORD]);
    } catch (error) {
      ledger.unsaved = true;
      if (error instanceof StateLostError) term.claim = null;
      throw error;
    }
  }

  /** Lets go of the alerts that everybody has heard the end of, and of those that there is no room to keep waiting. */
  private prune(ledger: Ledger): void {
    const now = this.clock.now();
    for (const courier of this.couriers) courier.shed(ledger, this.settings.queue);
    const closed = ledger.alerts.filter(({ closedAt }) => closedAt !== null);
    const isOwed = (alert: Alert) => this.couriers.some((courier) => courier.needs(alert));
    const isOld = ({ fleet, raisedAt, closedAt }: Alert) =>
      fleet ? now - closedAt! > FLEET_KEPT : now - raisedAt > SHOWN_FOR;
    ledger.remove(closed.filter((alert) => isOld(alert) && !isOwed(alert)));
  }

  private async resign(): Promise<void> {
    const { term } = this;
    this.deposed = null;
    if (!term) return;
    await this.briefly(Promise.all(this.couriers.flatMap(({ round }) => round ?? [])));
    this.endTerm();
    await this.briefly(this.save(term));
  }

  private endTerm(): void {
    this.term?.ended.abort();
    this.term = null;
    for (const courier of this.couriers) courier.forgetFailures();
  }

  /** For a last step whose failure costs no more than a repeated notice. */
  private briefly(work: Promise<unknown>): Promise<unknown> {
    return abortable(work, this.clock.timeout(LAST_STEP)).catch(() => {});
  }
}
