// `tailcast plan --url` on a replica with links that have four weeks of five-minute polls, and groups of four among them.
// A few links' histories go through the service, and their saved state is copied under many names. Meanwhile a link of
// 10 ms slots is sent a record each second, and the time until its report has it shows whether forecasts are held up.
//
//   npm run bench -- plan [--links 1000] [--groups 10]
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { eventually } from '../test/harness/services.js';
import { tailcastJson } from '../test/support/cli.js';
import { dailyTraffic, polledRecord } from '../test/support/daily.js';
import { copyLinks, PARTITIONS, quantile, startReplica, startServers } from './support.js';

const { values: flags } = parseArgs({
  options: { links: { type: 'string', default: '1000' }, groups: { type: 'string', default: '10' } },
});
const LINKS = Number(flags.links);
const nameOf = (index) => `port-${String(index).padStart(6, '0')}`;
const CONFIG = {
  refreshEvery: '1s',
  defaults: { capacity: '2kpps', buffer: '5ms', counted: 'sent', window: '14d', horizon: '3.5d', staleAfter: '3h' },
  links: [{ match: 'live', window: 8192, horizon: 2048 }],
};
const groups = Array.from({ length: Number(flags.groups) }, (_, group) => ({
  name: `group-${group}`,
  members: [0, 1, 2, 3].map((member) => nameOf(4 * group + member)),
}));

const servers = await startServers();
const send = (record, partition = 0) => servers.send([{ key: record.link, partition, value: JSON.stringify(record) }]);
const linksOf = async (replica) => (await (await replica.request('/v1/links')).json()).links;
const first = await startReplica(servers, CONFIG);
for (let seed = 0; seed < PARTITIONS; seed++)
  await send(
    polledRecord(nameOf(seed), dailyTraffic({ days: 28, seed, noise: 0.1, growth: 0.005 }), { drops: 0 }),
    seed,
  );
await eventually(async () => (await linksOf(first)).filter(({ slots }) => slots === 28 * 288).length === PARTITIONS);
await first.stop();
await copyLinks(servers, PARTITIONS, LINKS, nameOf);
const replica = await startReplica(servers, CONFIG);
await eventually(async () => (await linksOf(replica)).length === LINKS, { interval: 2000 });

const origin = Date.now() - 600_000;
let sent = 0;
async function secondsToReport() {
  const packets = Array.from({ length: sent === 0 ? 8192 : 100 }, (_, slot) => 5 + ((sent + slot) % 7));
  const began = performance.now();
  await send({ link: 'live', start: origin + 10 * sent, slotMs: 10, packets });
  sent += packets.length;
  await eventually(async () => (await (await replica.request('/v1/links/live')).json()).slots === sent, {
    interval: 50,
  });
  return (performance.now() - began) / 1000;
}

async function beside(task, work) {
  const [began, waits] = [performance.now(), []];
  let seconds;
  const done = work().finally(() => (seconds = (performance.now() - began) / 1000));
  while (seconds === undefined) waits.push(await secondsToReport());
  await done;
  const [median, most] = [quantile(waits, 0.5), Math.max(...waits)].map((wait) => +wait.toFixed(1));
  return { task, seconds: +seconds.toFixed(1), 'a live report takes, median': median, most };
}

await secondsToReport();
const plan = (...more) => tailcastJson(['plan', '--url', replica.url, ...more]);
const withGroups = `/v1/plan?${new URLSearchParams({ groups: JSON.stringify(groups) })}`;
console.table([
  await beside('nothing', () => sleep(6000)),
  await beside(`plan of ${LINKS} links`, () => plan()),
  await beside('the same with --grow 30%', () => plan('--grow', '30%')),
  await beside(`with ${groups.length} groups, and no growth`, async () => (await replica.request(withGroups)).json()),
]);
await replica.stop();
await servers.close();
