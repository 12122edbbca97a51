// One replica with default settings on live links with 10 ms slots, with the broker, Redis and this producer on the
// same cores. For each number of links: lag, the age of reports, admission times, stalls, processor time and memory.
// A new link costs several times as much as an old one. So the histories of a few go through the service, and the replica
// that is measured loads their saved state under many names.
//
//   npm run bench -- live [--links 100,1000] [--seconds 300] [--taken SHARE]
import { fork } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { eventually } from '../test/harness/eventually.js';
import { askRedis } from '../test/harness/redis.js';
import { transformMs } from './compute.js';
import {
  copyLinks,
  LINK_SETTINGS,
  messageOf,
  PARTITIONS,
  quantile,
  RECORD_SLOTS,
  SLOT_MS,
  startReplica,
  startServers,
  sum,
  watchSteal,
} from './support.js';

const { values: flags } = parseArgs({
  options: {
    links: { type: 'string', default: '100,1000' },
    seconds: { type: 'string', default: '300' },
    taken: { type: 'string' },
  },
});
/** Each original is at its own place in a horizon, and its copies are on its partition. */
const ORIGINALS = 20 * PARTITIONS;
const HISTORY_SLOTS = 8 * 2048;
/** The histories end this far ahead of the clock, so that the replica has loaded them by the time that they go on. */
const loadingMs = (links) => 25_000 + 8 * links;
/** In which every link passes a boundary. */
const WARM_UP_MS = 20_000;
const [HORIZON, SCRAPE_MS, ADMISSION_MS, TICKS_A_SECOND] = [2048, 15_000, 200, 10];
const ADMISSION = {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ flow: { rate: '20pps', peak: '80pps' } }),
};

async function timed(request) {
  const began = performance.now();
  const body = await (await request()).json();
  return { ms: performance.now() - began, body };
}

const nameOf = (index) => `link-${index}`;

function recordOf(index, origin, first, slots) {
  const phase = (1000 * (index % TICKS_A_SECOND)) / TICKS_A_SECOND;
  return { ...messageOf(index, origin + phase, first, slots, index % ORIGINALS), partition: index % PARTITIONS };
}

/** Gives the times of `/healthz` on the replica while it was still idle. */
async function loadOriginals(servers, origin) {
  const replica = await startReplica(servers, { defaults: LINK_SETTINGS });
  const idle = await every(20, Date.now() + 1000, () => timed(() => replica.request('/healthz')));
  let sent = 0;
  for (let index = 0; index < ORIGINALS; index++) {
    const slots = HISTORY_SLOTS + Math.floor((index * HORIZON) / ORIGINALS);
    await servers.send([recordOf(index, origin, -slots, slots)]);
    sent += slots;
  }
  await eventually(
    async () => {
      const metric = await replica.scrape();
      return sum(metric('slots_total')) === sent && sum(metric('catch_up_slots')) === 0;
    },
    { interval: 500 },
  );
  await replica.stop();
  return idle;
}

/** Each link sends a record a second. */
async function produce(servers, links, origin, stopped) {
  for (let tick = 0; !stopped.aborted; tick++) {
    await sleep(Math.max(0, origin + 1000 + (1000 * tick) / TICKS_A_SECOND - Date.now()));
    const first = Math.floor(tick / TICKS_A_SECOND) * RECORD_SLOTS;
    const due = Array.from({ length: links }, (_, index) => index).filter(
      (index) => index % TICKS_A_SECOND === tick % TICKS_A_SECOND,
    );
    await servers.send(due.map((index) => recordOf(index, origin, first, RECORD_SLOTS)));
  }
}

async function every(ms, until, step) {
  const results = [];
  for (let next = Date.now() + ms; next < until; next = Math.max(next + ms, Date.now())) {
    await sleep(next - Date.now());
    results.push(await step(results.length));
  }
  return results;
}

async function look(replica) {
  const at = Date.now();
  const metric = await replica.scrape();
  return {
    at,
    lag: sum(metric('kafka_lag_records')),
    age: at / 1000 - Math.min(...metric('link_newest_slot_timestamp_seconds')),
    forecasts: metric('queue_overflow_probability').length,
    stall: 1000 * metric('nodejs_eventloop_lag_max_seconds')[0],
    cpu: metric('process_cpu_seconds_total')[0],
    whole: metric('refresh_duration_seconds_count')[0],
    carried: metric('refreshes_carried_total')[0],
    rejected: sum(metric('records_rejected_total')),
  };
}

async function measure(links) {
  const servers = await startServers();
  const origin = Date.now() + loadingMs(links);
  const idle = await loadOriginals(servers, origin);
  await copyLinks(servers, ORIGINALS, links, nameOf);
  const replica = await startReplica(servers, { defaults: LINK_SETTINGS });
  const stopping = new AbortController();
  const producing = produce(servers, links, origin, stopping.signal);
  await eventually(async () => (await replica.scrape())('link_info').length >= links, { interval: 3000 });
  await sleep(Math.max(0, origin - Date.now()) + WARM_UP_MS);
  const before = await replica.memory();
  // This scrape also clears the stall that collecting the garbage caused.
  await sleep(100);
  const first = await look(replica);
  const sentToRedis = async () =>
    Number(/total_net_input_bytes:(\d+)/.exec(await askRedis(servers.redisUrl, 'INFO stats'))[1]);
  const until = Date.now() + 1000 * Number(flags.seconds);
  const [stolen, sentBefore] = [watchSteal(), await sentToRedis()];
  const [looks, admissions, transforms] = await Promise.all([
    every(SCRAPE_MS, until, () => look(replica)),
    every(ADMISSION_MS, until, (turn) =>
      timed(() => replica.request(`/v1/links/link-${turn % links}/admissions`, ADMISSION)),
    ),
    every(1000, until, () => transformMs(10)),
  ]);
  const written = ((await sentToRedis()) - sentBefore) / (Date.now() - first.at);
  const after = await replica.memory();
  stopping.abort();
  await producing;
  const redisMemory = await askRedis(servers.redisUrl, 'INFO memory');
  await replica.stop();
  await servers.close();

  const last = looks.at(-1);
  const worst = (key, some = looks) => Math.max(...some.map((each) => each[key]));
  const times = (replies) =>
    [0.5, 0.99]
      .map((share) =>
        quantile(
          replies.map(({ ms }) => ms),
          share,
        ).toFixed(1),
      )
      .join(', ');
  const median = (replies) =>
    quantile(
      replies.map(({ ms }) => ms),
      0.5,
    );
  const megabytes = (key) => [before, after].map((memory) => (memory[key] / 1e6).toFixed(0)).join(' to ');
  const cores = (1000 * (last.cpu - first.cpu)) / (last.at - first.at);
  const transform = quantile(transforms, 0.5);
  const halves = [looks.slice(0, looks.length / 2), looks.slice(looks.length / 2)];
  console.log(`\n${links} links of ${SLOT_MS} ms slots for ${flags.seconds} s`);
  console.table({
    'most lag in each half, s (goal: not growing)': halves
      .map((half) => (worst('lag', half) / links).toFixed(1))
      .join(', '),
    'oldest report in each half, s (goal: under 15)': halves.map((half) => worst('age', half).toFixed(1)).join(', '),
    'oldest report at each scrape, s': looks.map(({ age }) => age.toFixed(0)).join(' '),
    'links with a forecast, records rejected': `${last.forecasts}, ${last.rejected}`,
    'whole and carried reports, a link and horizon': ['whole', 'carried']
      .map((key) => ((HORIZON * SLOT_MS * (last[key] - first[key])) / (last.at - first.at) / links).toFixed(2))
      .join(', '),
    'longest event-loop stall, ms (goal: 250)': worst('stall').toFixed(0),
    'admission, median and p99, ms': times(admissions),
    'admissions judged': `${admissions.filter(({ body }) => typeof body.headroom === 'number').length} of ${admissions.length}`,
    'idle /healthz, median and p99, ms': times(idle),
    'median admission over idle /healthz (goal: 5)': (median(admissions) / median(idle)).toFixed(1),
    'cores used by the replica': cores.toFixed(2),
    'processor time a link, ms a second': ((1000 * cores) / links).toFixed(3),
    'the same in transforms, and one of those in ms': `${((1000 * cores) / links / transform).toFixed(2)}, ${transform.toFixed(3)}`,
    "processor time taken by this machine's host": stolen(),
    'main thread after collection, MB': megabytes('kept'),
    'resident, MB': megabytes('rss'),
    'sent to Redis, KB a second for a link (goal: 1.5)': (written / links).toFixed(2),
    'Redis, KB a link': (Number(/used_memory:(\d+)/.exec(redisMemory)[1]) / links / 1000).toFixed(0),
  });
  return { links, cores, ...after };
}

const taker = flags.taken && fork(new URL('take-processor.ts', import.meta.url), [flags.taken]);
const runs = [];
for (const links of flags.links.split(',')) runs.push(await measure(Number(links)));
if (taker) taker.disconnect();
if (runs.length > 1) {
  const [few, many] = [runs[0], runs.at(-1)];
  const perLink = (key) => ((many[key] - few[key]) / (many.links - few.links) / 1000).toFixed(0);
  console.log(
    `${many.links / few.links} times the links cost ${(many.cores / few.cores).toFixed(1)} times the processor`,
  );
  console.log(`Each further link keeps ${perLink('kept')} KB, and adds ${perLink('rss')} KB resident (goal: 143)`);
}
