import { DiagnosedError } from '../../daemon/errors.js';
import type { Reporting } from '../../daemon/problems.js';
import { messageOf } from '../../errors.js';
import { OnDemand } from '../on-demand.js';
import { isTlsFailure } from '../tls.js';
import { connect, type RedisClient } from './connect.js';
import type { Argument, Replies } from './scripts.js';
import type { RedisSettings } from './settings.js';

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
    settings: RedisSettings,
    private readonly reporting: Reporting,
  ) {
    this.client = new OnDemand({
      open: async () => this.checkPolicy(await connect(settings)),
      close: (client) => client.disconnect(),
      survives: (error) => /^(FENCED|LOST|STALE|OOM) /.test(messageOf(error)),
    });
  }

  async run<T>(command: (client: RedisClient) => Promise<T>): Promise<T> {
    try {
      return await this.client.use(command);
    } catch (error) {
      throw explain(messageOf(error));
    }
  }

  script<Name extends keyof Replies>(name: Name, ...args: Argument[]): Promise<Replies[Name]> {
    return this.run((client) => client[`${name}Buffer`](...args) as Promise<Replies[Name]>);
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private async checkPolicy(client: RedisClient): Promise<RedisClient> {
    // An ACL may deny INFO, and then there is nothing to warn of.
    const policy = /maxmemory_policy:(\S+)/.exec(await client.info('memory').catch(() => ''))?.[1] ?? this.policy;
    if (policy !== this.policy && policy !== 'noeviction') {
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
  const [code, summary, remedy] = classify(message);
  return new DiagnosedError(code, `${summary}: ${message.replace(/ script: \w{40}.*/, '')}`, remedy);
}

function classify(message: string): [code: string, summary: string, remedy: string] {
  if (/\bOOM\b/.test(message)) return ['redis-full', 'Redis is full', 'Raise its maxmemory, or set state.forgetAfter.'];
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
