import kafkajs, { type Authenticator, type AuthenticationProviderArgs, type SASLOptions } from 'kafkajs';
import { z } from 'zod';
import { readNamedFile } from '../config/environment.js';
import type { Config } from '../config/schema.js';
import { InputError, messageOf } from '../units/input-error.js';

type OAuth = Extract<Config['kafka']['sasl'], { mechanism: 'oauthbearer' }>;

const TOKEN_REQUEST_MS = 5000;
/** A token is renewed after this share of its life, so that a session never begins on one about to end. */
const RENEW_AFTER = 0.5;
const grantSchema = z.object({ access_token: z.string(), expires_in: z.coerce.number().catch(60) });

function password({ secrets }: Config): string {
  if (secrets.kafkaPassword) return secrets.kafkaPassword;
  throw new InputError('kafka.sasl needs TAILCAST_KAFKA_PASSWORD or TAILCAST_KAFKA_PASSWORD_FILE');
}

/** The client credentials grant of RFC 6749, section 4.4. */
function tokensFrom(url: string, { clientId = '', scope }: OAuth, secret: string): () => Promise<string> {
  const login = Buffer.from(`${encodeURIComponent(clientId)}:${encodeURIComponent(secret)}`).toString('base64');
  let held = { token: '', until: 0 };
  return async () => {
    if (performance.now() < held.until) return held.token;
    const response = await fetch(url, {
      method: 'POST',
      headers: { authorization: `Basic ${login}` },
      body: new URLSearchParams({ grant_type: 'client_credentials', ...(scope && { scope }) }),
      redirect: 'error',
      signal: AbortSignal.timeout(TOKEN_REQUEST_MS),
    }).catch((error: unknown) => {
      throw new Error(`cannot reach kafka.sasl.tokenUrl: ${messageOf((error as Error).cause ?? error)}`);
    });
    const { data } = grantSchema.safeParse(await response.json().catch(() => undefined));
    if (!response.ok || !data) throw new Error(`kafka.sasl.tokenUrl answered ${response.status} with no token`);
    held = { token: data.access_token, until: performance.now() + 1000 * RENEW_AFTER * data.expires_in };
    return held.token;
  };
}

/** The file is read at each login, since whatever writes it renews it. */
function tokensIn(file: string): () => string {
  const read = (): string => readNamedFile('kafka.sasl.tokenFile', file).toString().trim();
  read();
  return read;
}

/** RFC 7628. kafkajs's own version ignores the broker's answer, so that a bad token looks like a broken connection. */
function oauthBearer(sasl: OAuth, config: Config): (args: AuthenticationProviderArgs) => Authenticator {
  const token = sasl.tokenUrl ? tokensFrom(sasl.tokenUrl, sasl, password(config)) : tokensIn(sasl.tokenFile ?? '');
  const extensions = Object.entries(sasl.extensions).map(([key, value]) => `${key}=${value}`);
  const encode = async (): Promise<Buffer> => {
    const message = Buffer.from(['n,,', `auth=Bearer ${await token()}`, ...extensions, '', ''].join('\x01'));
    const length = Buffer.alloc(4);
    length.writeInt32BE(message.length);
    return Buffer.concat([length, message]);
  };
  const response = { decode: (bytes: Buffer) => bytes.subarray(4), parse: (bytes: Buffer) => bytes.toString() };
  return ({ saslAuthenticate }) => ({
    async authenticate() {
      try {
        const refusal = await saslAuthenticate({ request: { encode }, response });
        if (refusal) throw new Error(`the broker refused the token: ${refusal}`);
      } catch (error) {
        throw new kafkajs.KafkaJSNonRetriableError(`SASL OAUTHBEARER authentication failed: ${messageOf(error)}`);
      }
    },
  });
}

export function saslOptions(config: Config): SASLOptions | kafkajs.Mechanism | undefined {
  const { sasl } = config.kafka;
  if (sasl?.mechanism !== 'oauthbearer') return sasl && ({ ...sasl, password: password(config) } as SASLOptions);
  return { mechanism: sasl.mechanism, authenticationProvider: oauthBearer(sasl, config) };
}
