import { onTestFinished } from 'vitest';
import { configSchema, detectorSettings, inputSettings } from '../../../src/config/schema.js';
import { systemClock } from '../../../src/daemon/clock.js';
import { Daemon } from '../../../src/daemon/daemon.js';
import fitAll from '../../../src/daemon/refits/worker.js';
import { InlineDetector } from '../../../src/detector/inline-detector.js';
import { MessageDecoder } from '../../../src/formats/decoder.js';
import { recordedReporting } from '../../support/reporting.js';
import { until } from '../../support/until.mjs';
import { MemoryStore, MemoryTopic } from './memory-ports.js';

const QUIET = { refit: { schedule: 'never' }, incidents: { silentAfter: 'never' } };
const never = new Promise(() => {});

export const eventually = (what, condition) => until(what, condition, { interval: 2, timeout: 50_000 });

function settingsOf(options) {
  const config = configSchema.parse({ ...QUIET, ...options });
  return { ...config, ...detectorSettings(config), input: inputSettings(config) };
}

/** Daemons that come and go over the same topics and store, and all that they have published. */
export class Rig {
  store = new MemoryStore();
  results = [];
  incidents = [];
  deadLetters = [];
  readonly clock;
  private readonly context;

  /** A concurrent test gives its `context`. */
  constructor(
    public options = {},
    readonly topics = [new MemoryTopic('telemetry/0')],
    { clock = systemClock, context = { onTestFinished } } = {},
  ) {
    [this.clock, this.context] = [clock, context];
  }

  get topic() {
    return this.topics[0];
  }

  /** `faults.before` and `faults.after` see each step (claim, read, write, publish, commit, fit) and may fail it. */
  start({ faults = {}, ...parts } = {}) {
    let [revoked, crashed, assignAll] = [null, false, null];
    const step = async (name, act) => {
      await faults.before?.(name);
      if (crashed) return never;
      const outcome = await act();
      await faults.after?.(name);
      return crashed ? never : outcome;
    };
    const publish = (_partition, output) =>
      step('publish', () =>
        ['results', 'incidents', 'deadLetters'].forEach((list) => this[list].push(...output[list])),
      );
    const daemon = new Daemon({
      settings: settingsOf(this.options),
      source: {
        start: (assign) => {
          assignAll = () => {
            revoked = new AbortController();
            assign(this.topics.map((topic) => topic.log(revoked.signal, step)));
          };
          assignAll();
        },
        alive: () => true,
      },
      sink: { publish },
      store: this.store.port(step),
      workers: {
        run: (jobs) => step('fit', () => structuredClone(fitAll(structuredClone(jobs)))),
        close: async () => {},
      },
      clock: this.clock,
      ...recordedReporting(this.clock),
      ...parts,
    });
    daemon.start('http://replica.test');
    // Nothing that it does from now on reaches the outside, as if the process had been killed.
    const crash = () => {
      crashed = true;
      void daemon.stop();
    };
    this.context.onTestFinished(crash);
    return Object.assign(daemon, { crash, revoke: () => revoked.abort(), assignAll });
  }

  /** Waits until `daemon` is ready and has dealt with every message. */
  async caughtUp(daemon) {
    const done = () => daemon.partitions().every(({ offset }, i) => offset === this.topics[i].end);
    await eventually(
      () => `the daemon to catch up: ${JSON.stringify([daemon.partitions(), daemon.health()])}`,
      () => daemon.health().ready && done(),
    );
    return daemon;
  }

  /** Runs a daemon over all the messages, and stops it. */
  async runThrough(parts) {
    const daemon = await this.caughtUp(this.start(parts));
    if (!(await daemon.stop())) throw new Error('The daemon did not stop cleanly');
    return daemon;
  }

  /** What the library's detector makes of a topic. */
  expected(topic = this.topic) {
    const settings = settingsOf(this.options);
    const [detector, decoder] = [new InlineDetector(detectorSettings(settings)), new MessageDecoder(settings.input)];
    const outcomes = topic.messages
      .flatMap(({ offset, value }) => decoder.decode(value, { id: `${topic.id}/${offset}` }))
      .map((event) => detector.observe(event));
    return { results: outcomes.map(({ result }) => result), incidents: outcomes.flatMap(({ incidents }) => incidents) };
  }
}

export const problemOf = (daemon, code) =>
  eventually(`the problem ${code}`, () => daemon.health().problems.find((problem) => problem.code === code));
