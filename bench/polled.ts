// One replica on links that are polled each minute, each with four weeks behind it, and so with an outlook.
// A few links' histories go through the service. Their saved state is then copied under many names, and a new replica
// loads it and follows the polls. Those are dated up to an hour back, so that the first ends on the hour, and the run
// covers the minutes in which the outlooks are made anew.
//
//   npm run bench -- polled [--links 20000] [--minutes 5]
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Redis } from 'ioredis';
import { seededRandom } from '../src/numeric/random.js';
import { eventually } from '../test/harness/services.js';
import { transformMs } from './compute.js';
import { copyLinks, PARTITIONS, startReplica, startServers, sum, watchSteal } from './support.js';

const { values: flags } = parseArgs({
  options: { links: { type: 'string', default: '20000' }, minutes: { type: 'string', default: '5' } },
});
const [LINKS, ORIGINALS] = [Number(flags.links), 2 * PARTITIONS];
const [MINUTE, DAY_POLLS, HISTORY_DAYS, SCRAPE_MS] = [60_000, 1440, 28, 30_000];
const CONFIG = {
  maxLinks: LINKS,
  metrics: { curves: false },
  defaults: { capacity: '1Gbit/s', buffer: '5ms', counted: 'sent', window: '7d', horizon: '1d', staleAfter: '3h' },
};
const nameOf = (index) => `port-${String(index).padStart(6, '0')}`;
const random = seededRandom(1);

/** What SNMP gives of a port with a daily cycle: bytes, packets and discards, for `polls` minutes from `first`. */
function messageOf(index, first, polls) {
  const original = index % ORIGINALS;
  const bytes = Array.from({ length: polls }, (_, poll) => {
    const megabits = 300 - 200 * Math.cos((2 * Math.PI * (first + poll + 60 * original)) / DAY_POLLS);
    return Math.round(125 * MINUTE * megabits * Math.exp(0.1 * random.normal()));
  });
  const packets = bytes.map((count) => Math.round(count / (800 + 50 * random.normal())));
  const record = {
    link: nameOf(index),
    start: first * MINUTE,
    slotMs: MINUTE,
    bytes,
    packets,
    drops: bytes.map(() => 0),
  };
  return { key: record.link, partition: index % PARTITIONS, value: JSON.stringify(record) };
}

async function loadOriginals(servers, end) {
  const replica = await startReplica(servers, CONFIG);
  for (let day = HISTORY_DAYS; day > 0; day--) {
    await servers.send(
      Array.from({ length: ORIGINALS }, (_, index) => messageOf(index, end - day * DAY_POLLS, DAY_POLLS)),
    );
  }
  const isDone = (seconds) => 1000 * seconds === end * MINUTE;
  const newest = async () => (await replica.scrape())('link_newest_slot_timestamp_seconds');
  await eventually(async () => (await newest()).filter(isDone).length === ORIGINALS);
  await replica.stop();
}

/** Each link's poll goes in its own second of the minute that follows, on a clock that is `behind`. */
async function poll(servers, first, behind, stopped) {
  for (let second = 0; !stopped.aborted; second++) {
    await sleep(Math.max(0, (first + 1) * MINUTE + behind + 1000 * second - Date.now()));
    const due = Array.from({ length: Math.ceil((LINKS - (second % 60)) / 60) }, (_, turn) => 60 * turn + (second % 60));
    await servers.send(due.map((index) => messageOf(index, first + Math.floor(second / 60), 1)));
  }
}

async function look(replica, behind = 0) {
  const at = Date.now();
  const metric = await replica.scrape();
  const ends = metric('link_newest_slot_timestamp_seconds');
  return {
    at,
    reported: ends.length,
    refreshes: metric('refresh_duration_seconds_count')[0] + metric('refreshes_carried_total')[0],
    outlooks: metric('outlook_safe_capacity_per_second').length,
    age: (at - behind) / 1000 - ends.reduce((oldest, end) => Math.min(oldest, end), Infinity),
    lag: sum(metric('kafka_lag_records')),
    rejected: sum(metric('records_rejected_total')),
    stall: 1000 * metric('nodejs_eventloop_lag_max_seconds')[0],
    cpu: metric('process_cpu_seconds_total')[0],
  };
}

const servers = await startServers();
const redis = new Redis(servers.redisUrl);
const firstPoll = 60 * Math.floor(Date.now() / (60 * MINUTE)) - 1;
await loadOriginals(servers, firstPoll);
await copyLinks(servers, ORIGINALS, LINKS, nameOf);

const began = Date.now();
const stopping = new AbortController();
const replica = await startReplica(servers, CONFIG);
const ready = Date.now();
await eventually(async () => (await look(replica)).reported === LINKS, { interval: 5000, timeout: 20 * MINUTE });
const behind = Date.now() - (firstPoll + 1) * MINUTE;
const polling = poll(servers, firstPoll, behind, stopping.signal);
const stolen = watchSteal();
const transforms = [];
const looks = [await look(replica, behind)];
while (Date.now() < looks[0].at + Number(flags.minutes) * MINUTE) {
  await sleep(looks.at(-1).at + SCRAPE_MS - Date.now());
  looks.push(await look(replica, behind));
  transforms.push(transformMs(500));
}
const { rss } = await replica.memory();
const redisBytes = Number(/used_memory:(\d+)/.exec(await redis.info('memory'))[1]);
stopping.abort();
await polling;
await replica.stop();
redis.disconnect();
await servers.close();

const [first, last] = [looks[0], looks.at(-1)];
const worst = (key) => Math.max(...looks.slice(1).map((each) => each[key]));
console.log(`\n${LINKS} links polled each minute, for ${flags.minutes} minutes`);
console.table({
  'from the start to ready, s': ((ready - began) / 1000).toFixed(0),
  'from the start to a report on every link, s': ((first.at - began) / 1000).toFixed(0),
  'oldest report at each scrape, s (120 with no delay)': looks.map(({ age }) => age.toFixed(0)).join(' '),
  'links with an outlook, and not stale, at each': looks.map(({ outlooks }) => outlooks).join(' '),
  'refreshes a minute (goal: one for each link)': (
    (MINUTE * (last.refreshes - first.refreshes)) /
    (last.at - first.at)
  ).toFixed(0),
  'most lag, records': worst('lag'),
  'records rejected': last.rejected,
  'longest event-loop stall, ms': worst('stall').toFixed(0),
  'cores used by the replica (goal: 1)': ((1000 * (last.cpu - first.cpu)) / (last.at - first.at)).toFixed(2),
  'a transform, ms': (sum(transforms) / transforms.length).toFixed(3),
  "processor time taken by this machine's host": stolen(),
  'resident, KB a link': (rss / LINKS / 1000).toFixed(0),
  'Redis, KB a link': (redisBytes / LINKS / 1000).toFixed(0),
});
