// Runs three replicas on three brokers and a Redis with a sentinel, through rounds of seeded, overlapping faults. After each
// round it counts slots lost or doubled, and times the recovery. It starts its own servers, on loopback.
// npm run bench -- soak [FAULTS] [SEED]
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { seededRandom } from '../src/numeric/random.js';
import { throwawayFolder } from '../test/harness/local-site.js';
import { eventually, freePort, startKafkaCluster, startRedisSentinel } from '../test/harness/services.js';
import { spawnTailcast, tailcastJson } from '../test/support/cli.js';
import { brokerFaults, redisFaults } from './soak-faults.js';

const [FAULTS = 300, SEED = 1] = process.argv.slice(2).map(Number);
const LINKS = ['eth0', 'eth1', 'eth2', 'eth3', 'eth4', 'eth5'];
const SETTINGS = { window: 1024, horizon: 256, target: 0.01, capacity: '14/slot', buffer: 40 };
const [SLOT_MS, RECORD_SLOTS, SESSION_MS, TOPIC] = [10, 8, 3000, 'tailcast.slots'];
const [FAULTS_A_ROUND, MOST_RECOVERY_S] = [7, 60];
/** A replica that has not stopped by then is killed. Any other step that has not ended fails the run. */
const [MOST_STOP_MS, MOST_STEP_MS] = [15_000, 200_000];
const ROUNDS = Math.ceil(FAULTS / FAULTS_A_ROUND);
/** An empty Redis is rebuilt from Kafka, which would hide earlier damage. So it comes early, and after an audit. */
const EMPTYING_ROUND = 5;

const [chance, traffic] = [seededRandom(SEED), seededRandom(SEED + 1)];
const pick = (list) => list[Math.floor(list.length * chance.uniform())];
const upTo = (ms) => sleep(ms * chance.uniform());

const [kafka, redis] = await Promise.all([startKafkaCluster(), startRedisSentinel()]);
const configFile = `${throwawayFolder('soak').folder}/tailcast.yaml`;
writeFileSync(
  configFile,
  JSON.stringify({
    defaults: { ...SETTINGS, staleAfter: '1d' },
    workers: 0,
    kafka: { brokers: kafka.brokers, sessionTimeout: `${SESSION_MS}ms` },
    redis: { url: redis.sentinel.url, mode: 'sentinel', masterName: redis.name },
  }),
);

async function startReplica() {
  const port = await freePort();
  const replica = spawnTailcast(['serve', '--config', configFile, '--port', port]);
  const ask = (path, init) =>
    fetch(`http://127.0.0.1:${port}${path}`, { signal: AbortSignal.timeout(20_000), ...init });
  await eventually(() => ask('/healthz'));
  return { ...replica, ask };
}
const replicas = await Promise.all([0, 1, 2].map(startReplica));
const [elder] = replicas;
process.on('exit', () => replicas.forEach(({ child }) => child.kill('SIGKILL')));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

function printLogs() {
  for (const { output } of replicas) console.error(`\n${output.stdout.slice(-6000)}${output.stderr}`);
}

async function step(name, task) {
  const limit = setTimeout(() => {
    console.error(`Seed ${SEED}: "${name}" did not end within ${MOST_STEP_MS / 1000} s.`);
    printLogs();
    process.exit(1);
  }, MOST_STEP_MS);
  return task().finally(() => clearTimeout(limit));
}

const origin = Date.now() - (SETTINGS.window + ROUNDS * SETTINGS.horizon) * SLOT_MS;
const counts = LINKS.map(() => []);
let outbox = [];

const recordsAt = (first) =>
  LINKS.map((link, index) => {
    const packets = counts[index].slice(first, first + RECORD_SLOTS);
    return JSON.stringify({ link, start: origin + first * SLOT_MS, slotMs: SLOT_MS, packets });
  });

function measure(slots) {
  for (let made = 0; made < slots; made += RECORD_SLOTS) {
    for (const each of counts) each.push(...Array.from({ length: RECORD_SLOTS }, () => traffic.poisson(5)));
    outbox.push(...recordsAt(counts[0].length - RECORD_SLOTS));
  }
}

/** Posts at least once, to each replica in turn: what was not acknowledged goes again, and what was never does. */
async function keepPosting() {
  for (let turn = 0; ; turn++) {
    await sleep(200);
    const lines = outbox.splice(0);
    if (lines.length === 0) continue;
    const request = { method: 'POST', headers: { 'content-type': 'application/x-ndjson' }, body: lines.join('\n') };
    const response = await replicas[turn % replicas.length].ask('/v1/slots', request).catch(() => undefined);
    await response?.text().catch(() => {});
    if (response?.status !== 202) outbox = [...lines, ...outbox];
  }
}

const stops = [];
async function replace(signal) {
  const index = pick([1, 2]);
  const asked = performance.now();
  replicas[index].child.kill(signal);
  const limit = setTimeout(() => replicas[index].child.kill('SIGKILL'), MOST_STOP_MS);
  const { status } = await replicas[index].exited;
  clearTimeout(limit);
  if (signal === 'SIGTERM') stops.push({ status, seconds: (performance.now() - asked) / 1000 });
  replicas[index] = await startReplica();
}

const OF_REPLICAS = {
  'replica killed': () => replace('SIGKILL'),
  'replica stopped': () => replace('SIGTERM'),
  'replica frozen': async () => {
    const { child } = pick(replicas);
    child.kill('SIGSTOP');
    await upTo(2 * SESSION_MS);
    child.kill('SIGCONT');
  },
};
const OF_SENDERS = {
  'records repeated': async () => {
    await upTo(3000);
    const earlier = () => counts[0].length - RECORD_SLOTS * Math.ceil(100 * chance.uniform());
    outbox.push(...Array.from({ length: 20 }, earlier).flatMap(recordsAt));
  },
};
const OF_BROKERS = brokerFaults(kafka, TOPIC, { pick, upTo });
const { failovers, hiccups, emptying } = redisFaults(redis, { upTo });

const dealt = {};
async function dealInTurn(...families) {
  for (const family of families) {
    await upTo(1000);
    const kind = pick(Object.keys(family));
    dealt[kind] = (dealt[kind] ?? 0) + 1;
    await step(kind, family[kind]);
  }
}

const outcome = { lost: 0, doubled: 0, 'windows with a wrong mean': 0, 'reports unlike analyze': 0 };
const readReports = () => Promise.all(LINKS.map(async (link) => (await elder.ask(`/v1/links/${link}`)).json()));

/** The reports, once they have counted every slot. */
async function settle() {
  const sent = counts[0].length;
  const whole = (reports) => reports.every(({ slots }) => slots >= sent) && reports;
  const reports = await eventually(() => readReports().then(whole), { timeout: 180_000, interval: 250 }).catch(
    readReports,
  );
  for (const [index, { slots = 0, stats }] of reports.entries()) {
    const mean = counts[index].slice(-SETTINGS.window).reduce((sum, count) => sum + count) / SETTINGS.window;
    outcome.lost += Math.max(0, sent - slots);
    outcome.doubled += Math.max(0, slots - sent);
    outcome['windows with a wrong mean'] += Number(!(Math.abs(stats?.mean - mean) < 1e-9));
  }
  return reports;
}

async function audit(reports) {
  const flags = Object.entries({ slot: `${SLOT_MS}ms`, ...SETTINGS }).flatMap(([name, value]) => [`--${name}`, value]);
  for (const [index, link] of LINKS.entries()) {
    const expected = await tailcastJson(['analyze', '-', ...flags], { input: counts[index].join('\n') });
    outcome['reports unlike analyze'] += Number(!isDeepStrictEqual(reports[index], { ...expected, link }));
  }
}

async function elderMemory() {
  const text = await (await elder.ask('/metrics')).text();
  return Math.round(Number(/^tailcast_process_resident_memory_bytes (.*)$/m.exec(text)[1]) / 1e6);
}

void keepPosting();
measure(SETTINGS.window);
let reports = await step('recovery', settle);
const [began, recoveries, memory] = [performance.now(), [], []];
for (let round = 1; round <= ROUNDS && !Object.values(outcome).some(Boolean); round++) {
  if (round === EMPTYING_ROUND) await step('audit', () => audit(reports));
  // A horizon of traffic flows during the faults. Its last records wait for their end, so that recovery is tested too.
  const end = counts[0].length + SETTINGS.horizon;
  const flowing = setInterval(() => counts[0].length < end - RECORD_SLOTS && measure(RECORD_SLOTS), 300);
  await Promise.all([
    dealInTurn(OF_BROKERS),
    dealInTurn(hiccups, round === EMPTYING_ROUND ? emptying : hiccups, failovers),
    dealInTurn(OF_REPLICAS, OF_REPLICAS),
    dealInTurn(OF_SENDERS),
  ]);
  clearInterval(flowing);
  measure(end - counts[0].length);
  const mended = performance.now();
  reports = await step('recovery', settle);
  recoveries.push((performance.now() - mended) / 1000);
  memory.push(await elderMemory());
  const elapsed = ((performance.now() - began) / 1000).toFixed(0);
  console.error(`round ${round}/${ROUNDS} at ${elapsed} s: recovered in ${recoveries.at(-1).toFixed(1)} s`);
}
const seconds = (performance.now() - began) / 1000;
await step('audit', () => audit(reports));
outcome['slow recoveries'] = recoveries.filter((each) => each > MOST_RECOVERY_S).length;
outcome['unclean stops'] = stops.filter(({ status, seconds }) => status !== 0 || seconds > 10).length;
outcome['replicas dead'] = replicas.filter(({ child }) => child.exitCode !== null).length;

const faults = Object.values(dealt).reduce((sum, count) => sum + count, 0);
console.log(`${faults} faults in ${seconds.toFixed(0)} s, seed ${SEED}, ${counts.flat().length} slots`);
console.table(dealt);
console.table(outcome);
const sorted = recoveries.toSorted((one, other) => one - other);
console.log(`Recovery: median ${sorted[sorted.length >> 1].toFixed(1)} s, slowest ${sorted.at(-1).toFixed(1)} s`);
console.log(`Slowest stop: ${Math.max(0, ...stops.map(({ seconds }) => seconds)).toFixed(1)} s`);
console.log(`Resident MB of the replica that is never killed, after each round: ${memory.join(' ')}`);
const failed = Object.values(outcome).some(Boolean);
if (failed) printLogs();
process.exit(failed ? 1 : 0);
