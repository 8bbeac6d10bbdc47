import { DiagnosedError } from '../../daemon/errors.js';
import { messageOf } from '../../base/errors.js';
import { isTlsFailure } from '../tls.js';

/** kafkajs wraps an error once for each layer that it passes. */
function causes(error: unknown): (Error & { type?: string })[] {
  if (!(error instanceof Error)) return [];
  const { cause, errors = [] } = error as Error & { errors?: unknown[] };
  return [error, ...[cause, ...errors].flatMap(causes)];
}

/** Whether a broker answered with one of these errors of Kafka's protocol. */
export const isProtocolError = (error: unknown, types: RegExp): boolean =>
  causes(error).some(({ type }) => types.test(type ?? ''));

export const isTooLarge = (error: unknown): boolean => isProtocolError(error, /^(MESSAGE|RECORD_LIST)_TOO_LARGE$/);

export function diagnoseKafka(error: unknown): DiagnosedError {
  if (error instanceof DiagnosedError) return error;
  const chain = causes(error);
  const detail = messageOf(chain.at(-1) ?? error);
  const [code, summary, remedy] = classify(error, detail);
  return new DiagnosedError(code, `${summary}: ${detail}`, remedy);
}

function classify(error: unknown, detail: string): [code: string, summary: string, remedy: string] {
  if (/SASL/.test(detail) || isProtocolError(error, /SASL/)) {
    return ['kafka-authentication', 'Kafka refused the login', 'Check kafka.sasl against the listener.'];
  }
  if (isProtocolError(error, /AUTHORIZATION_FAILED$/)) {
    return ['kafka-authorization', 'Kafka denied access', 'Grant the ACLs that docs/security.md lists.'];
  }
  if (isProtocolError(error, /^POLICY_VIOLATION$/)) {
    return ['kafka-topic-refused', 'Kafka would not create a topic', 'Create it by hand, as the cluster allows.'];
  }
  if (isTlsFailure(detail)) {
    return ['kafka-tls', 'TLS with Kafka failed', 'Check kafka.tls against the listener and its certificate.'];
  }
  if (isTooLarge(error)) {
    return ['kafka-message-too-large', 'Kafka refused a message', 'Raise max.message.bytes of the topic.'];
  }
  if (isProtocolError(error, /^INVALID_SESSION_TIMEOUT$/)) {
    return ['kafka-session-timeout', 'Kafka refused the join', "Set kafka.sessionTimeout within the brokers' bounds."];
  }
  return [
    'kafka-unavailable',
    'Kafka is unavailable',
    'Check the brokers, the addresses that they advertise, and whether the listener needs kafka.tls or kafka.sasl.',
  ];
}
