// Runs three replicas on live traffic through seeded random faults, then counts slots lost or doubled and shows the
// memory of the one replica that is never killed. It starts its own Kafka and Redis, on loopback.
// npm run bench -- soak [FAULTS] [SEED]
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import kafkajs from 'kafkajs';
import { seededRandom } from '../src/numeric/random.js';
import { throwawayFolder } from '../test/harness/local-site.js';
import { createTopic, eventually, freePort, kafkaClient, startKafka, startRedis } from '../test/harness/services.js';
import { spawnTailcast, tailcastJson } from '../test/support/cli.js';

const [FAULTS = 50, SEED = 1] = process.argv.slice(2).map(Number);
const LINKS = ['eth0', 'eth1', 'eth2', 'eth3', 'eth4', 'eth5'];
const SETTINGS = { window: 1024, horizon: 256, target: 0.01, capacity: '14/slot', buffer: 40 };
const [SLOT_MS, RECORD_SLOTS, SESSION_MS, TOPIC] = [100, 4, 3000, 'tailcast.slots'];

const [chance, traffic] = [seededRandom(SEED), seededRandom(SEED + 1)];
const pick = (list) => list[Math.floor(list.length * chance.uniform())];
const upTo = (ms) => sleep(ms * chance.uniform());

const [kafka, redis] = await Promise.all([startKafka(), startRedis()]);
await createTopic(kafka.brokers, TOPIC, 6);
const configFile = `${throwawayFolder('soak').folder}/tailcast.yaml`;
writeFileSync(
  configFile,
  JSON.stringify({
    defaults: { ...SETTINGS, staleAfter: '1h' },
    refreshEvery: '5s',
    workers: 1,
    kafka: { brokers: kafka.brokers, sessionTimeout: `${SESSION_MS}ms` },
    redis: { url: redis.url },
  }),
);

async function startReplica() {
  const port = await freePort();
  const replica = spawnTailcast(['serve', '--config', configFile, '--port', port]);
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`, { signal: AbortSignal.timeout(10_000) });
  await eventually(() => get('/healthz'));
  return { ...replica, get };
}
const replicas = await Promise.all([0, 1, 2].map(startReplica));
const [elder] = replicas;
process.on('exit', () => replicas.forEach(({ child }) => child.kill('SIGKILL')));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

// Each link begins with a full window, and then keeps pace with the clock.
const origin = Date.now() - SETTINGS.window * SLOT_MS;
const counts = LINKS.map(() => []);
const producer = kafkaClient(kafka.brokers).producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
let outbox = [];
let lastSlot = Infinity;

function recordsAt(first) {
  return LINKS.map((link, index) => {
    const packets = counts[index].slice(first, first + RECORD_SLOTS);
    return { key: link, value: JSON.stringify({ link, start: origin + first * SLOT_MS, slotMs: SLOT_MS, packets }) };
  });
}

/** Sends at least once, as a collector does: what was not acknowledged goes again. */
async function produce() {
  while (counts[0].length < lastSlot || outbox.length > 0) {
    while (counts[0].length < (lastSlot === Infinity ? (Date.now() - origin) / SLOT_MS : lastSlot)) {
      for (const each of counts) each.push(...Array.from({ length: RECORD_SLOTS }, () => traffic.poisson(5)));
      outbox.push(...recordsAt(counts[0].length - RECORD_SLOTS));
    }
    const messages = outbox.splice(0);
    await producer.send({ topic: TOPIC, messages }).catch(() => (outbox = [...messages, ...outbox]));
    await sleep(200);
  }
}

const stops = [];
async function replace(signal) {
  const index = pick([1, 2]);
  const asked = performance.now();
  replicas[index].child.kill(signal);
  const { status } = await replicas[index].exited;
  if (signal === 'SIGTERM') stops.push({ status, seconds: (performance.now() - asked) / 1000 });
  replicas[index] = await startReplica();
}

async function outage(fail, mend, ms) {
  await fail();
  await upTo(ms);
  await mend();
}

const crash = (server) => () => server.stop('SIGKILL');
const KINDS = {
  'replica killed': () => replace('SIGKILL'),
  'replica stopped': () => replace('SIGTERM'),
  'replica frozen': () => {
    const { child } = pick(replicas);
    const freeze = () => child.kill('SIGSTOP') && sleep(SESSION_MS);
    return outage(freeze, () => child.kill('SIGCONT'), SESSION_MS);
  },
  'broker killed': () => outage(crash(kafka), kafka.start, 1000),
  'broker frozen': () => outage(kafka.freeze, kafka.thaw, 2 * SESSION_MS),
  'Redis killed': () => outage(crash(redis), redis.start, 5000),
  'Redis frozen': () => outage(redis.freeze, redis.thaw, 8000),
  'Redis emptied': () => outage(crash(redis), () => redis.start({ keepData: false }), 1000),
  'records repeated': async () => {
    const firsts = Array.from(
      { length: 50 },
      () => counts[0].length - RECORD_SLOTS * Math.ceil(200 * chance.uniform()),
    );
    outbox.push(...firsts.flatMap(recordsAt));
  },
};

const memory = [];
async function sampleMemory() {
  const text = await (await elder.get('/metrics')).text();
  const megabytes = (name) => Number(new RegExp(`^tailcast_${name} (.*)$`, 'm').exec(text)[1]) / 1e6;
  memory.push({ heap: megabytes('nodejs_heap_size_used_bytes'), resident: megabytes('process_resident_memory_bytes') });
}

await producer.connect();
const producing = produce();
const began = performance.now();
const sampling = setInterval(() => sampleMemory().catch(() => {}), 500);
const dealt = {};
for (let fault = 1; fault <= FAULTS; fault++) {
  // The next fault does not wait for the replicas to recover from the last.
  await upTo(4000);
  const kind = pick(Object.keys(KINDS));
  console.error(`${fault}/${FAULTS} ${kind}`);
  dealt[kind] = (dealt[kind] ?? 0) + 1;
  await KINDS[kind]();
}
lastSlot = SETTINGS.horizon * Math.ceil(counts[0].length / SETTINGS.horizon);
await producing;

const readReports = () => Promise.all(LINKS.map(async (link) => (await elder.get(`/v1/links/${link}`)).json()));
const allCounted = async () => (await readReports()).every(({ slots }) => slots >= lastSlot);
await eventually(allCounted, { timeout: 120_000 }).catch(() => {});
const reports = await readReports();
const seconds = (performance.now() - began) / 1000;
clearInterval(sampling);

const flags = Object.entries({ slot: `${SLOT_MS}ms`, ...SETTINGS }).flatMap(([name, value]) => [`--${name}`, value]);
const outcome = { lost: 0, doubled: 0, 'reports unlike analyze': 0 };
for (const [index, link] of LINKS.entries()) {
  const { slots = 0 } = reports[index];
  const expected = await tailcastJson(['analyze', '-', ...flags], { input: counts[index].join('\n') });
  outcome.lost += Math.max(0, lastSlot - slots);
  outcome.doubled += Math.max(0, slots - lastSlot);
  outcome['reports unlike analyze'] += Number(!isDeepStrictEqual(reports[index], { ...expected, link }));
}
outcome['unclean stops'] = stops.filter(({ status, seconds }) => status !== 0 || seconds > 10).length;
outcome['replicas dead'] = replicas.filter(({ child }) => child.exitCode !== null).length;

console.log(`${FAULTS} faults in ${seconds.toFixed(0)} s, seed ${SEED}, ${lastSlot * LINKS.length} slots`);
console.table(dealt);
console.table(outcome);
console.log(`Slowest stop: ${Math.max(0, ...stops.map(({ seconds }) => seconds)).toFixed(1)} s`);
console.log('Memory in each fifth of the run, in MB. The least heap is what a garbage collection left.');
console.table(
  [0, 1, 2, 3, 4].map((fifth) => {
    const samples = memory.slice((fifth * memory.length) / 5, ((fifth + 1) * memory.length) / 5);
    return {
      'least heap': Math.round(Math.min(...samples.map(({ heap }) => heap))),
      'most resident': Math.round(Math.max(...samples.map(({ resident }) => resident))),
    };
  }),
);
process.exit(Object.values(outcome).some(Boolean) ? 1 : 0);
