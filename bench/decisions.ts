// The time of an admission over HTTP and Redis, with few reservations standing and with many, each of its own rate.
//
//   npm run bench -- decisions [--many 5000]
import { parseArgs } from 'node:util';
import { eventually, startRedis } from '../test/harness/services.js';
import { LINK_SETTINGS, messageOf, quantile, SLOT_MS, startReplica } from './support.js';

const { values: flags } = parseArgs({ options: { many: { type: 'string', default: '5000' } } });
const [SLOTS, TURNS] = [8192, 100];
const STANDING = { 'link-0': 5, 'link-4': Number(flags.many) };

const redis = await startRedis();
const config = {
  defaults: { ...LINK_SETTINGS, capacity: '30kpps', staleAfter: '1h' },
  http: { requestsPerSecond: 1e5 },
};
const replica = await startReplica({ brokers: [], redisUrl: redis.url }, config);
const post = async (path, body) =>
  (await replica.request(path, { method: 'POST', headers: { 'content-type': 'application/json' }, body })).json();
const ask = (link, rate) => post(`/v1/links/${link}/admissions`, JSON.stringify({ flow: { rate: `${rate}pps` } }));
const origin = Date.now() - (SLOTS + TURNS) * SLOT_MS;

for (const [link, standing] of Object.entries(STANDING)) {
  await post('/v1/slots', messageOf(Number(link.slice(5)), origin, 0, SLOTS).value);
  await eventually(async () => (await (await replica.request(`/v1/links/${link}`)).json()).slots === SLOTS);
  for (let made = 0; made < standing; made++) {
    const { admit, reason } = await ask(link, 0.1 + made / 1e5);
    if (!admit) throw new Error(reason);
  }
}

const times = {};
async function time(name, request) {
  const began = performance.now();
  const answer = await request();
  (times[name] ??= []).push(performance.now() - began);
  return answer;
}
for (let turn = 0; turn < TURNS; turn++) {
  await time('/healthz', async () => (await replica.request('/healthz')).json());
  for (const [link, standing] of Object.entries(STANDING)) {
    const { id } = await time(`${standing} standing`, () => ask(link, 1));
    await replica.request(`/v1/links/${link}/admissions/${id}`, { method: 'DELETE' });
  }
}
await replica.stop();
await redis.close();

const [idle, few, many] = Object.values(times).map((each) => quantile(each, 0.5));
console.log(`Medians in ms: /healthz ${idle.toFixed(2)}, few ${few.toFixed(2)}, many ${many.toFixed(2)}`);
console.log(`A decision takes ${(few / idle).toFixed(1)} times /healthz`);
console.log(`With ${flags.many} reservations it takes ${(many / few).toFixed(2)} times as long as with 5 (goal: 3)`);
