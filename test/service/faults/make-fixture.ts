// Prints all that this build leaves in Redis, as a fixture for its format version. A released version's fixture stands
// for state in the field, and must never be made again.
// After `npm run build`: npx tsx test/service/faults/make-fixture.ts > test/service/faults/format-N.json
import { writeFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import { throwawayFolder } from '../../harness/local-site.js';
import { eventually, freePort, startKafka, startRedis } from '../../harness/services.js';
import { spawnTailcast } from '../../support/cli.js';
import { burstyCounts, recordsOf } from '../../support/traffic.js';

const NAMESPACE = 'tailcast:tailcast:tailcast.slots:';
const CENTURY = '36500d';
const start = Date.UTC(2025, 0);
const config = {
  defaults: { window: 640, horizon: 128, target: 0.01, capacity: '30/slot', buffer: 40, staleAfter: CENTURY },
  expireAfter: CENTURY,
};
const flow = { rate: '0.1/slot' };

// One link has a track record, a slot not measured, a notice, and slots behind a hole. Another has a record in doubt.
// The last two have counts that need blocks of 4 and of 8 bytes a slot.
const counts = burstyCounts(1536).with(1200, null);
const [hole, end] = [1300, 1400];
const records = [
  ...recordsOf('edge/1', counts.slice(0, hole), { start }),
  { link: 'edge/1', start: start + 10 * 1350, slotMs: 10, packets: counts.slice(1350, end) },
  { link: 'edge/2', start, slotMs: 10, packets: [1, 2] },
  { link: 'edge/2', start: start + 20, slotMs: 20, packets: [4] },
  { link: 'edge/3', start, slotMs: 10, packets: [70_000, null, 4e9] },
  { link: 'edge/4', start, slotMs: 10, packets: [0.5, null, 5e9] },
];
records[12].warnings = [{ code: 'sampled', message: 'One packet in ten.' }];

// A port has drops and a backlog, and nine days of hours, of which its window holds two.
const polls = Array.from({ length: 9 * 288 }, (_, poll) => 15 + Math.round(10 * Math.sin((2 * Math.PI * poll) / 288)));
const [drops, backlog] = [polls.map((_, poll) => Number(poll % 64 === 0)), polls.map((_, poll) => poll % 3)];
const polled = { link: 'port/1', start, slotMs: 300_000, packets: polls, drops, backlog };
records.push(polled);

const [kafka, redis, port] = await Promise.all([startKafka(), startRedis(), freePort()]);
const file = `${throwawayFolder('fixture').folder}/tailcast.yaml`;
const edges = { kafka: { brokers: kafka.brokers, partitions: 1 }, redis: { url: redis.url } };
writeFileSync(file, JSON.stringify({ ...config, ...edges, refreshEvery: '200ms' }));
const { child, exited } = spawnTailcast(['serve', '--config', file, '--port', port]);
process.on('exit', () => child.kill('SIGKILL'));

async function ask(path, body = undefined) {
  const headers = { 'content-type': 'application/json', 'idempotency-key': 'first' };
  const request = body && { method: 'POST', headers, body: JSON.stringify(body) };
  return (await fetch(`http://127.0.0.1:${port}${path}`, request)).json();
}
await eventually(async () => (await ask('/readyz')).status === 'ready');
await ask('/v1/slots', records);
await eventually(
  async () => String((await ask('/v1/links')).links.map(({ slots }) => slots)) === `1349,2,2,2,${polls.length}`,
);
const admitted = await ask('/v1/links/edge%2F1/admissions', { flow });
if (!admitted.admit) throw new Error(`no reservation was made: ${JSON.stringify(admitted)}`);
const { horizons } = (await ask('/v1/links/edge%2F1')).accuracy;
child.kill();
await exited;

const client = new Redis(redis.url);
const keys = {};
// The binding to this run's Kafka cluster would refuse any other.
await client.del(`${NAMESPACE}kafka`);
await client.hdel(`${NAMESPACE}{0}:state`, 'topic');
for (const key of (await client.keys('*')).sort()) {
  const fields = Object.entries(await client.hgetallBuffer(key)).sort(([one], [other]) => (one < other ? -1 : 1));
  keys[key.slice(NAMESPACE.length)] = Object.fromEntries(
    fields.map(([field, value]) => [field, value.toString('base64')]),
  );
}
const facts = {
  start,
  counts: JSON.stringify(counts),
  hole,
  offset: records.length,
  horizons,
  flow,
  admitted,
  polled: JSON.stringify(polled),
};
process.stdout.write(`${JSON.stringify({ config, facts, encoding: 'base64', keys }, null, 2)}\n`, () =>
  process.exit(0),
);
