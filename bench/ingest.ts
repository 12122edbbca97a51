// How fast a replica takes 100-slot records from a real broker and saves them to Redis, refreshes aside, beside a bare
// kafkajs consumer that only parses their JSON. Both read the same backlog.
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, kafkaClient } from '../test/harness/services.js';
import { LINK_SETTINGS, messageOf, RECORD_SLOTS, startReplica, startServers, sum, TOPIC } from './support.js';

const [LINKS, ROUNDS, FIRST_ROUNDS] = [100, 5000, 100];
/** Longer than the backlog, so that no horizon ends within it. */
const WINDOW = 2 ** 19;
const RECORDS = LINKS * ROUNDS;

const servers = await startServers();
const replica = await startReplica(servers, {
  defaults: { ...LINK_SETTINGS, window: WINDOW, horizon: WINDOW, staleAfter: '1d' },
  refreshEvery: '1h',
  metrics: { curves: false },
  kafka: { sessionTimeout: '10min' },
});
const origin = Date.now() - 20 * WINDOW;
async function send(from, to, firstSlot = WINDOW) {
  for (let round = from; round < to; round += 20) {
    const indices = Array.from({ length: LINKS * Math.min(20, to - round) }, (_, index) => index);
    await servers.send(
      indices.map((index) =>
        messageOf(index % LINKS, origin, firstSlot + (round + Math.floor(index / LINKS)) * RECORD_SLOTS),
      ),
    );
  }
}

// A few slots and a long gap fill each window, so that old slots leave it as new ones come, as in a running service.
await send(0, 6, 0);
await send(0, FIRST_ROUNDS);
await eventually(
  async () => {
    const metric = await replica.scrape();
    const saved = Math.max(...metric('checkpoint_age_seconds')) < 1;
    return saved && sum(metric('kafka_lag_records')) === 0 && metric('safe_capacity_per_second').length === LINKS;
  },
  { interval: 2000 },
);
// The replica sleeps while the backlog builds.
replica.child.kill('SIGSTOP');
await send(FIRST_ROUNDS, ROUNDS);

/** Records a second, from the first look that finds reading under way to the last that finds it unfinished. */
async function rateOf(readSoFar) {
  const looks = [];
  for (let read; (read = await readSoFar()) < RECORDS; await sleep(400)) {
    if (read > RECORDS / 20) looks.push({ read, at: performance.now() });
  }
  return (1000 * (looks.at(-1).read - looks[0].read)) / (looks.at(-1).at - looks[0].at);
}

async function bareRate(groupId) {
  let parsed = 0;
  const consumer = kafkaClient(servers.brokers).consumer({ groupId });
  await consumer.connect();
  await consumer.subscribe({ topic: TOPIC, fromBeginning: true });
  await consumer.run({
    eachBatch: async ({ batch }) => {
      for (const { value } of batch.messages)
        parsed += Number(JSON.parse(value.toString()).packets.length === RECORD_SLOTS);
    },
  });
  const rate = await rateOf(() => parsed);
  await consumer.disconnect();
  return rate;
}

// The bare consumer runs before and after, since a shared machine's speed drifts.
const before = await bareRate('before');
replica.child.kill('SIGCONT');
const ours = await rateOf(async () => sum((await replica.scrape())('records_total')));
await replica.stop();
const bare = (before + (await bareRate('after'))) / 2;
console.log(
  `bare kafkajs ${bare.toFixed(0)} records/s, tailcast ${ours.toFixed(0)}: ${(ours / bare).toFixed(2)} of it`,
);
await servers.close();
