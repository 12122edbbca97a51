import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { askRedis } from '../../harness/redis.js';
import { lacks, startRedis, startSecureKafka, startSecureRedis } from '../../harness/services.js';
import { scratchFile } from '../../support/scratch.js';
import { recordsOf } from '../../support/traffic.js';
import {
  askAdmission,
  deploy,
  forThisTest,
  steadyCounts,
  untilLogged,
  untilMetric,
  untilNotReady,
} from './deployment.js';

/** As docs/operations.md gives it. */
const LEAST_ACL = '~tailcast:* +info +eval +type +del +hget +hmget +hscan +hgetall +hset +hdel +hincrby +pexpire';
const WRONG = 'not-the-password';
const TOKEN = 'the-bearer-token';
const BEARER = { authorization: `Bearer ${TOKEN}` };

/** The most talkative level, so that nothing that could be logged goes unseen. */
const TALKATIVE = { logLevel: 'debug', partitions: 1 };

async function expectKept(service, ...secrets) {
  const paths = service.child.exitCode === null ? ['/metrics', '/readyz', '/v1/links'] : [];
  const said = JSON.stringify([await Promise.all(paths.map((path) => service.request(path))), service.output]);
  for (const secret of secrets) expect(said).not.toContain(secret);
}

async function expectWorking(service) {
  const { status } = await service.post(recordsOf('a', [1, 2, 3]), BEARER);
  expect(status).toBe(202);
  await service.reportAt('a', 3);
}

const LACKING = await lacks('kafka', 'redis', 'openssl');

describe.skipIf(LACKING)('a secured Kafka', () => {
  let kafka;
  beforeAll(async () => void (kafka = await startSecureKafka()));
  afterAll(() => kafka?.close());

  async function startOn(brokers, { mechanism, password = kafka.password, tls, ready }) {
    const { start } = await deploy({ brokers: kafka.brokers, ...TALKATIVE });
    const sasl = mechanism && { mechanism, username: kafka.username };
    const env = { TAILCAST_KAFKA_PASSWORD_FILE: scratchFile('password', `${password}\n`), TAILCAST_TOKEN: TOKEN };
    return start({ kafka: { brokers, sasl, tls } }, { env, ready });
  }

  it.each([
    ['tlsBrokers', undefined],
    ['saslBrokers', 'scram-sha-256'],
    ['saslTlsBrokers', 'scram-sha-512'],
    ['saslTlsBrokers', 'plain'],
  ])('is read and written on %s with SASL %s', async (listener, mechanism) => {
    const service = await startOn(kafka[listener], {
      mechanism,
      tls: /tls/i.test(listener) && { caFile: kafka.caFile },
    });
    await expectWorking(service);
    await expectKept(service, kafka.password, TOKEN);
  });

  it.each(['plain', 'scram-sha-512'])('that refuses a %s password stops the service', async (mechanism) => {
    const service = await startOn(kafka.saslBrokers, { mechanism, password: WRONG, ready: false });
    const { status, stderr } = await service.exited;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^tailcast: Kafka refused access: .*invalid/i)]);
    await expectKept(service, WRONG);
  });

  it('that hangs up during the login is tried again', async () => {
    let cutting = true;
    const relay = createServer((client) => {
      const broker = connect(Number(kafka.saslBrokers.split(':')[1]), '127.0.0.1');
      client.on('data', (bytes) => (cutting && bytes.includes(kafka.password) ? client.end() : broker.write(bytes)));
      client.on('close', () => broker.destroy()).on('error', () => {});
      broker.on('error', () => {}).pipe(client);
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void relay.close());
    const service = await startOn(`127.0.0.1:${relay.address().port}`, { mechanism: 'plain', ready: false });
    await untilNotReady(service, /authentication failed/);
    cutting = false;
    await service.untilReady();
  });

  it('whose certificate is not trusted is not used', async () => {
    const service = await startOn(kafka.saslTlsBrokers, { mechanism: 'plain', tls: true, ready: false });
    await untilNotReady(service, /certificate/);
    await expectKept(service, kafka.password);
  });
});

describe.skipIf(LACKING)('a secured Redis', () => {
  let redis;
  beforeAll(async () => void (redis = await startSecureRedis(LEAST_ACL)));
  afterAll(() => redis?.close());

  async function startWith({ login = redis.username, password, ready, ...changes }) {
    const url = redis.url.replace('//', `//${login}@`);
    const { start } = await deploy({ redis: { url, tls: { caFile: redis.caFile }, ...changes }, ...TALKATIVE });
    return start({}, { env: { TAILCAST_REDIS_PASSWORD: password, TAILCAST_TOKEN: TOKEN }, ready });
  }

  it('is used over TLS, with the least ACL rule', async () => {
    const service = await startWith({ password: redis.password });
    await expectWorking(service);
    await service.post(recordsOf('b', steadyCounts(1200)), BEARER);
    await service.reportAt('b', 1200);
    expect((await service.request('/v1/links')).body.links).toHaveLength(2);
    expect((await askAdmission(service, 'b', { rate: '0.1/slot' }, BEARER)).body.code).toBe('fits');
    await untilMetric(service, 'link_admissions_total', 1);
    expect(service.output.stderr).toBe('');
    await expectKept(service, redis.password, TOKEN);
  });

  it.each([
    ['a wrong password', () => ({ password: WRONG }), /WRONGPASS/],
    ['a wrong password in the URL', () => ({ login: `${redis.username}:${WRONG}` }), /WRONGPASS/],
    ['a certificate that is not trusted', () => ({ password: redis.password, tls: true }), /certificate/],
    ['keys outside the ACL rule', () => ({ password: redis.password, prefix: 'other' }), /NOPERM/],
  ])('names %s', async (_, options, cause) => {
    const service = await startWith({ ...options(), ready: false });
    await untilNotReady(service, cause);
    await untilLogged(service, { level: 'warn', error: expect.stringMatching(cause) });
    await expectKept(service, WRONG, redis.password);
  });

  it('that denies a command half-way through a checkpoint is not taken to have saved it', async () => {
    const { url } = await forThisTest(startRedis());
    const { start, send } = await deploy({ redis: { url }, partitions: 1 });
    const service = await start();
    const records = recordsOf('a', Array(1600).fill(1), { size: 400 });
    await send(records.slice(0, 1));
    await service.reportAt('a', 400);
    await askRedis(url, 'ACL SETUSER default -hdel');
    // These push the first block out of the window.
    await send(records.slice(1));
    await untilNotReady(service, /partition 0: Redis is unavailable/);
    await askRedis(url, 'ACL SETUSER default +hdel');
    await service.reportAt('a', 1600);
    await service.stop();
    const next = await start();
    await untilMetric(next, 'link_info', 1, { state: 'ready' });
    expect(await next.metric('tailcast_link_states_dropped_total')).toBe(0);
  });
});
