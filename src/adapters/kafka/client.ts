import { setMaxListeners } from 'node:events';
import { connect as connectPlain, isIP } from 'node:net';
import { addAbortSignal } from 'node:stream';
import { connect as connectTls } from 'node:tls';
import kafkajs, { type ISocketFactory, type Kafka } from 'kafkajs';
import type { Logger } from 'pino';
import { milliseconds } from '../../detector/duration.js';
import { tlsOptions } from '../tls.js';
import { atMost } from './at-most.js';
import { saslOptions } from './sasl.js';
import type { KafkaSettings } from './settings.js';
import './workarounds.js';

const CONNECT_TIMEOUT = 10_000;
const DISCONNECT_TIMEOUT = 3000;
const KEEP_ALIVE = 60_000;

/** Rides out a lost connection. Anything longer is for the caller to report. In full, since NODE_ENV sways defaults. */
const RETRY = { retries: 3, initialRetryTime: 100, maxRetryTime: 500, multiplier: 2, factor: 0.2 };

/** A kafkajs client that is used until its first failure, and can always be got rid of. */
export class Client {
  readonly kafka: Kafka;
  private readonly sockets = new AbortController();

  constructor(settings: KafkaSettings, log?: Logger) {
    const requestTimeout = milliseconds(settings.requestTimeout);
    setMaxListeners(0, this.sockets.signal);
    this.kafka = new kafkajs.Kafka({
      brokers: settings.brokers,
      clientId: settings.clientId,
      ssl: tlsOptions(settings.tls, 'kafka'),
      sasl: saslOptions(settings),
      connectionTimeout: Math.min(CONNECT_TIMEOUT, requestTimeout),
      requestTimeout,
      retry: RETRY,
      socketFactory: socketsUntil(this.sockets.signal),
      // Its errors also reach us as exceptions, and its debug level prints the SASL exchange.
      logLevel: kafkajs.logLevel.WARN,
      logCreator: () => (entry) => log?.debug({ kafkajs: entry.namespace, cause: entry.log.error }, entry.log.message),
    });
  }

  /** Gives `user` a moment to say goodbye, which on a broken network would take for ever, then cuts every socket. */
  async close(user: { disconnect(): Promise<void> }): Promise<void> {
    await atMost(DISCONNECT_TIMEOUT, user.disconnect());
    this.sockets.abort();
  }
}

function socketsUntil(signal: AbortSignal): ISocketFactory {
  return ({ host, port, ssl, onConnect }) => {
    const socket = ssl
      ? connectTls({ host, port, servername: isIP(host) ? undefined : host, ...ssl }, onConnect)
      : connectPlain({ host, port }, onConnect);
    // With Nagle's algorithm, a small request would wait for the acknowledgement of the one before it.
    return addAbortSignal(signal, socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE));
  };
}
