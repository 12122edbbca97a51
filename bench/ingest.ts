// How fast a replica takes 100-slot records from a real broker and saves them to Redis, refreshes aside, beside a bare
// kafkajs consumer that only parses their JSON. Both read the same backlog.
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually, kafkaClient } from '../test/harness/services.js';
import { LINK_SETTINGS, messageOf, RECORD_SLOTS, startReplica, startServers, sum, TOPIC } from './support.js';

const [LINKS, ROUNDS, FIRST_ROUNDS] = [100, 5000, 6];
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
const origin = Date.now() - 10 * WINDOW;
async function send(from, to) {
  for (let round = from; round < to; round += 20) {
    const indices = Array.from({ length: LINKS * Math.min(20, to - round) }, (_, index) => index);
    await servers.send(
      indices.map((index) => messageOf(index % LINKS, origin, (round + Math.floor(index / LINKS)) * RECORD_SLOTS)),
    );
  }
}

// Each link gets its first forecast out of the way, and the replica sleeps while the backlog builds.
await send(0, FIRST_ROUNDS);
await eventually(async () => (await replica.scrape())('safe_capacity_per_second').length === LINKS, { interval: 1000 });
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

let parsed = 0;
const consumer = kafkaClient(servers.brokers).consumer({ groupId: 'bare' });
await consumer.connect();
await consumer.subscribe({ topic: TOPIC, fromBeginning: true });
await consumer.run({
  eachBatch: async ({ batch }) => {
    for (const { value } of batch.messages)
      parsed += Number(JSON.parse(value.toString()).packets.length === RECORD_SLOTS);
  },
});
const bare = await rateOf(() => parsed);
await consumer.disconnect();

replica.child.kill('SIGCONT');
const ours = await rateOf(async () => sum((await replica.scrape())('records_total')));
console.log(
  `bare kafkajs ${bare.toFixed(0)} records/s, tailcast ${ours.toFixed(0)}: ${(ours / bare).toFixed(2)} of it (goal: 0.5 or more)`,
);
await replica.stop();
await servers.close();
