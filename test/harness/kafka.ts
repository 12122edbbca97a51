import { randomBytes, randomUUID } from 'node:crypto';
import kafkajs, { type Admin, type KafkaConfig } from 'kafkajs';
import { makeCredentials } from './credentials.js';
import { eventually } from './eventually.js';
import { freePorts } from './free-port.js';
import { startServer } from './server.js';
import { onNewSite, type Site } from './site.js';

type Settings = Record<string, string | number | boolean>;

/** A short-lived broker gains more from a quick start than from the optimising compiler. */
const JAVA = [
  'java',
  '-XX:+UnlockDiagnosticVMOptions',
  '-Xmx384m',
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '-XX:-UsePerfData',
  '-XX:-BytecodeVerificationRemote',
];
const QUICK: Settings = {
  'offsets.topic.replication.factor': 1,
  'offsets.topic.num.partitions': 1,
  'transaction.state.log.replication.factor': 1,
  'transaction.state.log.min.isr': 1,
  'transaction.state.log.num.partitions': 1,
  'group.initial.rebalance.delay.ms': 0,
  'group.min.session.timeout.ms': 500,
  'broker.heartbeat.interval.ms': 500,
  'broker.session.timeout.ms': 3000, // A start after a crash waits this long.
  'log.cleaner.dedupe.buffer.size': 2 ** 21,
  'num.network.threads': 2,
  'num.io.threads': 4,
};
const SCRAM = ['SCRAM-SHA-256', 'SCRAM-SHA-512'];

/** A silent kafkajs client. `brokers` is host:port, as in TAILCAST_KAFKA_BROKERS. */
export function kafkaClient(brokers: string, config: Partial<KafkaConfig> = {}) {
  const logLevel = kafkajs.logLevel.NOTHING;
  return new kafkajs.Kafka({ brokers: brokers.split(','), logLevel, connectionTimeout: 10_000, ...config });
}

export async function withAdmin<T>(brokers: string, use: (admin: Admin) => Promise<T>) {
  const admin = kafkaClient(brokers, { retry: { retries: 0 } }).admin();
  try {
    await admin.connect();
    return await use(admin);
  } finally {
    await admin.disconnect();
  }
}

/** Creates a topic, and waits until every partition answers. kafkajs's own wait gives up too soon on KRaft. */
export async function createTopic(brokers: string, topic: string, numPartitions = 1) {
  await withAdmin(brokers, (admin) =>
    admin.createTopics({ topics: [{ topic, numPartitions }], waitForLeaders: false }),
  );
  await eventually(() => withAdmin(brokers, (admin) => admin.fetchTopicOffsets(topic)));
}

/** Throws until groups have a coordinator, which is the last part of a broker to come up. */
export function probeKafka(brokers: string) {
  return withAdmin(brokers, async (admin) => {
    await admin.describeCluster(); // kafkajs cannot ask about groups before it has the metadata.
    await admin.describeGroups([randomUUID()]);
  });
}

const newClusterId = () => Buffer.concat([Buffer.from('t'), randomBytes(15)]).toString('base64url');

/** One KRaft node. `listeners` maps a security protocol, or MUTUAL for a second SSL, to its port. It must hold PLAINTEXT. */
async function startBroker(
  site: Site,
  controller: number,
  listeners: Record<string, number>,
  settings: Settings,
  { formatOptions = [] as string[], clusterId = newClusterId() } = {},
) {
  const on = (host: string) => Object.entries(listeners).map(([protocol, port]) => `${protocol}://${host}:${port}`);
  const properties = {
    'process.roles': 'broker,controller',
    'node.id': 1,
    'log.dirs': `${site.folder}/data`,
    'controller.quorum.voters': `1@127.0.0.1:${controller}`,
    'controller.listener.names': 'CONTROLLER',
    'listener.security.protocol.map': [
      'CONTROLLER:PLAINTEXT',
      ...Object.keys(listeners).map((p) => `${p}:${p.replace('MUTUAL', 'SSL')}`),
    ],
    listeners: [`CONTROLLER://127.0.0.1:${controller}`, ...on(site.bind)],
    'advertised.listeners': on('127.0.0.1'),
    ...QUICK,
    ...settings,
  };
  const lines = Object.entries(properties).map(([key, value]) => `${key}=${value}\n`);
  await site.write('server.properties', lines.join(''));

  const java = [...JAVA, `-Djava.io.tmpdir=${site.folder}`, '-cp', `${site.installed}/*`];
  const format = ['kafka.tools.StorageTool', 'format', '-t', clusterId, '-c', 'server.properties', ...formatOptions];
  const brokers = `127.0.0.1:${listeners.PLAINTEXT}`;
  const server = await startServer(site, {
    command: [...java, 'kafka.Kafka', 'server.properties'],
    async reset() {
      await site.remove('data');
      const { status, output } = await site.run([...java, ...format]).exited;
      if (status !== 0) throw new Error(`Kafka could not format its storage:\n${output}`);
    },
    probe: () => probeKafka(brokers),
  });
  return { ...server, brokers, close: site.close };
}

/** A private broker. `settings` are added to its server.properties. */
export async function startKafka(settings: Settings = {}) {
  const [controller, plain] = await freePorts(2);
  return onNewSite('kafka', { listens: [plain] }, (site) =>
    startBroker(site, controller, { PLAINTEXT: plain }, settings),
  );
}

/** Three nodes, each a broker and a controller, of which one may be down. `settings` are added to each. */
export async function startKafkaCluster(settings: Settings = {}) {
  const [controllers, ports, clusterId] = [await freePorts(3), await freePorts(3), newClusterId()];
  const common = {
    'controller.quorum.voters': controllers.map((port, index) => `${index + 1}@127.0.0.1:${port}`).join(),
    'offsets.topic.replication.factor': 3,
    'min.insync.replicas': 2,
    ...settings,
  };
  const nodes = await Promise.all(
    ports.map((port, index) =>
      onNewSite('kafka', { listens: [port, controllers[index]] }, async (site) => {
        const own = { ...common, 'node.id': index + 1 };
        return {
          id: index + 1,
          ...(await startBroker(site, controllers[index], { PLAINTEXT: port }, own, { clusterId })),
        };
      }),
    ),
  );
  return {
    nodes,
    brokers: nodes.map(({ brokers }) => brokers).join(),
    close: async () => void (await Promise.all(nodes.map((node) => node.close()))),
  };
}

/** A topic's partitions in order, as one broker has them: `leader`, `replicas` and `isr`. */
export async function partitionsOf(broker: string, topic: string) {
  const { topics } = await withAdmin(broker, (admin) => admin.fetchTopicMetadata({ topics: [topic] }));
  return topics[0].partitions.sort((one, other) => one.partitionId - other.partitionId);
}

/**
 * A private broker that also listens with TLS, with TLS and client certificates, with SASL, and with TLS and SASL. SASL
 * takes PLAIN, SCRAM, and OAUTHBEARER with unsigned tokens. A topic or group with no ACL is open to all.
 */
export async function startSecureKafka() {
  const [controller, plain, tls, sasl, saslTls, mutual] = await freePorts(6);
  const listeners = { PLAINTEXT: plain, SSL: tls, SASL_PLAINTEXT: sasl, SASL_SSL: saslTls, MUTUAL: mutual };
  const { certificate, key, client } = await makeCredentials();
  const { username, password } = client;

  return onNewSite('kafka', { listens: Object.values(listeners) }, async (site) => {
    await site.write('keystore.pem', key + certificate);
    await site.write('truststore.pem', client.ca);
    const settings: Settings = {
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS',
      'allow.everyone.if.no.acl.found': true,
      'listener.name.mutual.ssl.client.auth': 'required',
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': `${site.folder}/truststore.pem`,
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': `${site.folder}/keystore.pem`,
      'sasl.enabled.mechanisms': ['PLAIN', 'OAUTHBEARER', ...SCRAM].join(),
    };
    const modules = 'org.apache.kafka.common.security';
    for (const listener of ['sasl_plaintext', 'sasl_ssl']) {
      const login = (mechanism: string) => `listener.name.${listener}.${mechanism.toLowerCase()}.sasl.jaas.config`;
      settings[login('PLAIN')] = `${modules}.plain.PlainLoginModule required user_${username}="${password}";`;
      settings[login('OAUTHBEARER')] =
        `${modules}.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`;
      for (const mechanism of SCRAM) settings[login(mechanism)] = `${modules}.scram.ScramLoginModule required;`;
    }
    const users = SCRAM.flatMap((mechanism) => ['--add-scram', `${mechanism}=[name=${username},password=${password}]`]);
    return {
      ...(await startBroker(site, controller, listeners, settings, { formatOptions: users })),
      ...client,
      tlsBrokers: `127.0.0.1:${tls}`,
      mutualTlsBrokers: `127.0.0.1:${mutual}`,
      saslBrokers: `127.0.0.1:${sasl}`,
      saslTlsBrokers: `127.0.0.1:${saslTls}`,
    };
  });
}
