import { DiagnosedError, StoreFullError } from '../../daemon/errors.js';
import type { Reporting } from '../../daemon/problems.js';
import { milliseconds } from '../../detector/duration.js';
import { messageOf } from '../../base/errors.js';
import { OnDemand } from '../on-demand.js';
import { isTlsFailure } from '../tls.js';
import { connect, type RedisClient } from './connect.js';
import type { Argument, Replies } from './scripts.js';
import type { RedisSettings } from './settings.js';

/** In milliseconds. WAIT holds up the connection, which all partitions share, so it is asked often and briefly. */
const WAIT_STEP = 50;

/** A script's guard said no. */
export class Refusal extends Error {
  constructor(readonly reason: 'FENCED' | 'LOST') {
    super(reason);
  }
}

/** Runs commands, once each. It rejects with a `Refusal`, or with a diagnosis that holds no argument of a command. */
export class Connection {
  private readonly client: OnDemand<RedisClient>;
  private policy = 'noeviction';

  constructor(
    private readonly settings: RedisSettings,
    private readonly reporting: Reporting,
  ) {
    this.client = new OnDemand({
      open: async () => this.checkPolicy(await connect(settings)),
      close: (client) => client.disconnect(),
      survives: (error) => error instanceof DiagnosedError || /^(FENCED|LOST|STALE) |\bOOM\b/.test(messageOf(error)),
    });
  }

  async run<T>(command: (client: RedisClient) => Promise<T>): Promise<T> {
    try {
      return await this.client.use(command);
    } catch (error) {
      throw error instanceof DiagnosedError ? error : explain(messageOf(error));
    }
  }

  script<Name extends keyof Replies>(name: Name, ...args: Argument[]): Promise<Replies[Name]> {
    return this.run((client) => client[`${name}Buffer`](...args) as Promise<Replies[Name]>);
  }

  /** Like `script`, but resolves only once `redis.waitForReplicas` replicas have what it wrote. */
  replicated<Name extends keyof Replies>(name: Name, key: string, ...args: Argument[]): Promise<Replies[Name]> {
    // WAIT goes by the writes of its own connection.
    return this.run(async (client) => {
      const reply = (await client[`${name}Buffer`](key, ...args)) as Replies[Name];
      if (this.settings.waitForReplicas > 0) await this.waitForReplicas(client, key);
      return reply;
    });
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private async waitForReplicas(client: RedisClient, key: string): Promise<void> {
    const { waitForReplicas: wanted, timeout } = this.settings;
    const deadline = performance.now() + milliseconds(timeout);
    for (;;) {
      // WAIT names no key. In a Cluster, it is the first command that brings the pipeline to the right master.
      const [, [error, count]] = (await client.pipeline().exists(key).wait(wanted, WAIT_STEP).exec())!;
      if (error) throw error;
      if (Number(count) >= wanted) return;
      if (performance.now() < deadline) continue;
      throw new DiagnosedError(
        'redis-unreplicated',
        `A write reached ${Number(count)} of ${wanted} replicas of Redis within ${timeout}.`,
        'Bring the replicas back, or lower redis.waitForReplicas.',
      );
    }
  }

  private async checkPolicy(client: RedisClient): Promise<RedisClient> {
    // An ACL may deny INFO, and then there is nothing to warn of.
    const policy = /maxmemory_policy:(\S+)/.exec(await client.info('memory').catch(() => ''))?.[1] ?? this.policy;
    // The volatile policies evict only keys that expire, and none of these does.
    if (policy !== this.policy && policy.startsWith('allkeys-')) {
      this.reporting.problems.notice({
        code: 'redis-eviction',
        message: `Redis has the eviction policy ${policy}, so it may delete checkpoints when it is full.`,
        remedy: 'Set maxmemory-policy to noeviction.',
      });
    }
    this.policy = policy;
    return client;
  }
}

function explain(message: string): Error {
  const [reply] = message.split(' ');
  if (reply === 'FENCED' || reply === 'LOST') return new Refusal(reply);
  const detail = message.replace(/ script: \w{40}.*/, '');
  if (/\bOOM\b/.test(message)) return new StoreFullError(detail);
  const [code, summary, remedy] = classify(message);
  return new DiagnosedError(code, `${summary}: ${detail}`, remedy);
}

function classify(message: string): [code: string, summary: string, remedy: string] {
  if (/WRONGPASS|NOAUTH/.test(message)) {
    return ['redis-authentication', 'Redis refused the login', 'Check redis.username and redis.password.'];
  }
  if (/NOPERM|can't (run|access)|ACL failure/.test(message)) {
    return ['redis-authorization', 'Redis denied access', 'Grant the ACL that docs/security.md lists.'];
  }
  if (/^MOVED /.test(message)) return ['redis-cluster', 'Redis is a Cluster', 'Set redis.cluster to true.'];
  if (isTlsFailure(message)) {
    return ['redis-tls', 'TLS with Redis failed', 'Check redis.tls against the server and its certificate.'];
  }
  return ['redis-unavailable', 'Redis is unavailable', 'Check the server, redis.url, and whether it needs TLS.'];
}
