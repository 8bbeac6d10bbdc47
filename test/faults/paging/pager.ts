import { startAlertmanager, startPrometheus } from '../../support/monitoring.js';
import { freePort, LOOPBACK } from '../../support/ports.mjs';
import { until } from '../../support/until.mjs';

export const MONITORING = ['prometheus', 'prometheus-alertmanager'];

/** No chance anomaly opens an incident, so that every page has to be accounted for. */
const STRICT = { alert: { rate: 1e-7 }, refit: { schedule: 'never' } };
const INCIDENTS = { openAfter: 3, closeAfter: 10, silentAfter: 'never' };

/**
 * A real Prometheus and Alertmanager, for two deployments that watch the same events: `direct` posts to Alertmanager,
 * and `scraped` leaves that to the shipped rules. Prometheus scrapes both, and adds a `cluster` label, so a page that
 * went two ways would be counted twice. A subclass runs the deployments.
 */
export abstract class Pager {
  /** The way and the port of each replica. */
  protected readonly seats = [];
  protected alertmanager;
  /** Queries Prometheus. */
  valuesOf;
  private readonly partitionOf = new Map();

  constructor(
    public config,
    protected partitions,
  ) {}

  /** Sends events to the input of every deployment. */
  abstract send(events);

  /** Returns once the deployments have had time to tell of what they were sent, or will do so by themselves. */
  protected abstract letNoticesGo();

  get ways() {
    return [...new Set(this.seats.map(({ way }) => way))];
  }

  /** What woke somebody, or with `tickets` what did not, by one way. */
  fired(way, list = 'pages') {
    return this.alertmanager[list].filter(({ status, labels }) => status === 'firing' && labels.namespace === way);
  }

  resolved() {
    return this.alertmanager.pages.filter(({ status }) => status === 'resolved');
  }

  /** Waits until each way has paged `count` times, and returns each one's pages. */
  async paged(count) {
    const seen = () => JSON.stringify(this.alertmanager.pages.map(({ labels }) => labels));
    const all = () => this.ways.map((way) => this.fired(way));
    await until(
      () => `${count} pages by each way, but got ${seen()}`,
      () => all().every(({ length }) => length >= count),
    );
    return all();
  }

  /**
   * Breaks one more pump and waits for its page, by when any earlier page would have come too.
   * Returns each way's other pages.
   */
  async pagesBeforeSentinel(plant, key, { warm = false } = {}) {
    await this.send([...plant.run([key], warm ? 0 : 600), ...plant.run([key], 5, () => ({ speed: 80 }))]);
    await this.letNoticesGo();
    const isSentinel = ({ labels }) => labels.key === key && labels.kind.includes('speed');
    await until(`${key} pages`, () => this.ways.every((way) => this.fired(way).some(isSentinel)));
    return this.ways.map((way) => this.fired(way).filter((page) => !isSentinel(page)));
  }

  /** `replicas` gives their number for each way. */
  protected async monitor(replicas, context) {
    this.alertmanager = await startAlertmanager(context);
    for (const [way, count] of Object.entries(replicas)) {
      for (let i = 0; i < count; i++) this.seats.push({ way, port: await freePort() });
    }
    const targets = this.seats.map(({ way, port }) => ({
      url: `http://${LOOPBACK}:${port}`,
      labels: { namespace: way, cluster: 'prod-eu' },
    }));
    // A deployment that posts to Alertmanager is scraped only to show that the rules do not page for it again.
    this.valuesOf = await startPrometheus(targets, this.alertmanager, context);
  }

  /** Keys take the partitions in turn. */
  protected partitionFor(key) {
    if (!this.partitionOf.has(key)) this.partitionOf.set(key, this.partitionOf.size);
    return this.partitionOf.get(key) % this.partitions;
  }

  protected settingsOf({ way, port }, { groupWait, holdFor } = {}) {
    const alertmanager = { url: `http://${this.alertmanager.address}`, labels: { namespace: way }, holdFor };
    return {
      ...STRICT,
      ...this.config,
      incidents: { ...INCIDENTS, ...this.config.incidents },
      notify: { groupWait, ...this.config.notify, ...(way === 'direct' && { alertmanager }) },
      http: { port },
    };
  }
}

export const keysIn = (pages) => pages.map(({ labels }) => labels.key);
