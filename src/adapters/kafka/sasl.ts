import type { AuthenticationProviderArgs, KafkaConfig, SASLOptions } from 'kafkajs';
import { milliseconds } from '../../detector/duration.js';
import { messageOf } from '../../base/errors.js';
import { Encoder, KafkaJSSASLAuthenticationError } from './internals.js';
import type { KafkaSettings } from './settings.js';
import { tokenSource } from './tokens.js';

const SEPARATOR = '\x01';
const LENGTH_BYTES = 4;

export function saslOptions({ sasl, requestTimeout }: KafkaSettings): KafkaConfig['sasl'] {
  const { mechanism, username, password, oauth } = sasl;
  if (mechanism === undefined) return undefined;
  if (mechanism !== 'oauthbearer' && mechanism !== 'aws-msk-iam') {
    return { mechanism, username, password } as SASLOptions;
  }
  const currentToken = tokenSource(sasl, milliseconds(requestTimeout));
  return {
    mechanism: 'oauthbearer',
    authenticationProvider: ({ saslAuthenticate }) => ({
      async authenticate() {
        try {
          await presentToken(saslAuthenticate, await currentToken(), oauth.extensions);
        } catch (error) {
          throw new KafkaJSSASLAuthenticationError(`SASL OAUTHBEARER failed: ${messageOf(error)}`);
        }
      },
    }),
  };
}

/** RFC 7628. A broker refuses a token by answering with a challenge, which kafkajs's own login takes for a success. */
async function presentToken(
  exchange: AuthenticationProviderArgs['saslAuthenticate'],
  token: string,
  extensions: string[],
): Promise<void> {
  const message = Buffer.from(['n,,', `auth=Bearer ${token}`, ...extensions, '', ''].join(SEPARATOR));
  const challenge = await exchange({
    request: { encode: () => new Encoder().writeBytes(message).buffer },
    response: { decode: (bytes) => bytes, parse: (bytes) => bytes.subarray(LENGTH_BYTES).toString() },
  });
  // A refusal is a JSON object with a status. Amazon MSK answers a good token with JSON too.
  if (challenge && /"status"\s*:/.test(challenge)) throw new Error(`the broker refused the token with ${challenge}`);
}
