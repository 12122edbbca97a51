import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { connect, createServer } from 'node:net';
import kafkajs from 'kafkajs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { askRedis } from '../../harness/redis.js';
import {
  eventually,
  lacks,
  startRedis,
  startSecureKafka,
  startSecureRedis,
  withAdmin,
} from '../../harness/services.js';
import { flowsOf, PORT, reaches, setUp } from '../../sources/bridge/bridge.js';
import { scratchFile } from '../../support/scratch.js';
import { recordsOf } from '../../support/traffic.js';
import {
  askAdmission,
  deploy,
  forThisTest,
  LEAST_ACL,
  steadyCounts,
  untilLogged,
  untilMetric,
  untilNotReady,
} from './deployment.js';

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

  it('that asks for a client certificate gets it', async () => {
    const { caFile, certFile, keyFile } = kafka;
    const { start, check } = await deploy({ brokers: kafka.brokers, ...TALKATIVE });
    await expectWorking(
      await start({ kafka: { brokers: kafka.mutualTlsBrokers, tls: { caFile, certFile, keyFile } } }),
    );
    const { problems } = await check({ kafka: { brokers: kafka.mutualTlsBrokers, tls: { caFile } } });
    expect(problems[0]).toMatch(/^connection: cannot use Kafka/);
  });

  /** An unsigned JSON web token, as the broker's default validator takes them. */
  function tokenFor(seconds) {
    const now = Date.now() / 1000;
    const parts = [{ alg: 'none' }, { sub: 'tailcast', iat: now - 7200, exp: now + seconds }];
    return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
  }

  it('that refuses an expired OAUTHBEARER token is used once its file is renewed', async () => {
    const [expired, good] = [tokenFor(-3600), tokenFor(3600)];
    const tokenFile = scratchFile('token', expired);
    const { start } = await deploy({ brokers: kafka.brokers, ...TALKATIVE });
    const sasl = { mechanism: 'oauthbearer', tokenFile, extensions: { logicalCluster: 'one' } };
    const service = await start({ kafka: { brokers: kafka.saslBrokers, sasl } }, { ready: false });
    await untilNotReady(service, /the broker refused the token.*invalid_token/);
    writeFileSync(tokenFile, `${good}\n`);
    await service.untilReady();
    await expectWorking(service);
    await expectKept(service, expired, good);
  });

  it('is given OAUTHBEARER tokens from a client credentials grant', async () => {
    const issuer = createHttpServer(async (request, response) => {
      const form = Buffer.concat(await request.toArray()).toString();
      const known = request.headers.authorization === `Basic ${btoa('client:s%26cret')}`;
      if (!known || form !== 'grant_type=client_credentials&scope=kafka') response.writeHead(401).end();
      else response.end(JSON.stringify({ access_token: tokenFor(3600), expires_in: 3600 }));
    });
    await once(issuer.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void issuer.close());
    const tokenUrl = `http://127.0.0.1:${issuer.address().port}/token`;
    const sasl = { mechanism: 'oauthbearer', tokenUrl, clientId: 'client', scope: 'kafka' };
    const changes = { kafka: { brokers: kafka.saslBrokers, sasl } };
    const { start, check } = await deploy({ brokers: kafka.brokers, ...TALKATIVE });
    await expectWorking(await start(changes, { env: { TAILCAST_KAFKA_PASSWORD: 's&cret' } }));
    const { problems } = await check(changes, { TAILCAST_KAFKA_PASSWORD: WRONG });
    expect(problems).toEqual([expect.stringContaining('tokenUrl answered 401')]);
  });

  it('whose ACLs lack a right has it named, and needs no more than the documented ones', async () => {
    const { start, check, topic, group } = await deploy({ brokers: kafka.brokers, ...TALKATIVE });
    const { AclResourceTypes, AclOperationTypes, AclPermissionTypes, ResourcePatternTypes } = kafkajs;
    const grant = (type, resourceName, operation, user = kafka.username) => {
      const rule = {
        resourceType: AclResourceTypes[type],
        resourceName,
        resourcePatternType: ResourcePatternTypes.LITERAL,
        principal: `User:${user}`,
        host: '*',
        operation: AclOperationTypes[operation],
        permissionType: AclPermissionTypes.ALLOW,
      };
      return withAdmin(kafka.brokers, async (admin) => {
        await admin.createAcls({ acl: [rule] });
        await eventually(async () => (await admin.describeAcls(rule)).resources.length > 0);
      });
    };
    const changes = { kafka: { brokers: kafka.saslBrokers, sasl: { mechanism: 'plain', username: kafka.username } } };
    const env = { TAILCAST_KAFKA_PASSWORD: kafka.password };
    const refusal = async () => (await (await start(changes, { env, ready: false })).exited).stderr;
    await grant('CLUSTER', 'kafka-cluster', 'ALL', 'other');
    await grant('GROUP', group, 'READ', 'other');
    await grant('TOPIC', topic, 'DESCRIBE');

    expect((await check(changes, env)).problems).toEqual([
      expect.stringContaining(`rights: this Kafka user may not read the topic ${topic}`),
      expect.stringContaining(`rights: this Kafka user may not write the topic ${topic}`),
      expect.stringContaining(`grant this user Read on the group ${group}`),
    ]);
    expect(await refusal()).toMatch(new RegExp(`Kafka refused access: .*Read on the group ${group}`));
    await grant('GROUP', group, 'READ');
    expect(await refusal()).toMatch(new RegExp(`Kafka refused access: .*Read on the topic ${topic}`));
    await grant('TOPIC', topic, 'READ');
    const service = await start(changes, { env });
    expect((await service.post(recordsOf('a', [1]))).body.error).toMatch(/Kafka refused access: .*Write on the topic/);
    await grant('TOPIC', topic, 'WRITE');
    await expectWorking(service);
    expect((await check(changes, env)).problems).toEqual([]);
  });

  it('is bridged with SASL and TLS, through a hang and a crash', async () => {
    const { config, records, send, start } = await setUp(
      { flows: { preset: 'goflow2', lateness: '2s' } },
      kafka.brokers,
    );
    const sasl = { mechanism: 'scram-sha-512', username: kafka.username };
    const secured = { ...config.kafka, brokers: [kafka.saslTlsBrokers], sasl, tls: { caFile: kafka.caFile } };
    const bridge = start({ kafka: secured }, { TAILCAST_KAFKA_PASSWORD: kafka.password });
    const counts = steadyCounts(60).map((count) => count + 1);
    await send('flows', flowsOf(counts.slice(0, 30)));
    await eventually(() => records.length > 0);
    await kafka.freeze();
    await eventually(() => bridge.said('not reading'));
    await kafka.stop('SIGKILL');
    await kafka.start();
    await eventually(() =>
      withAdmin(kafka.brokers, (admin) => admin.fetchTopicOffsets(config.bridge.sources[0].topic)),
    );
    await send('flows', flowsOf(counts.slice(30), 30));
    await reaches(records, PORT, 'packets', counts);
    expect((await bridge.stop()).status).toBe(0);
  });
});

describe.skipIf(LACKING)('a secured Redis', () => {
  let redis;
  beforeAll(async () => void (redis = await startSecureRedis(`${LEAST_ACL} +select`)));
  afterAll(() => redis?.close());

  async function startWith({ login = redis.username, password, ready, ...changes }) {
    const url = redis.url.replace('//', `//${login}@`) + '/2';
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
    expect(service.logs().filter(({ check, level }) => check && level === 'warn')).toEqual([]);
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
