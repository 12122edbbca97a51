// What one sender can cost the others: `npm run bench -- neighbours [DAYS] [LINKS]`. Linux only, for its peak memory.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { LINK_SETTINGS, messageOf, RECORD_SLOTS, SLOT_MS, startReplica, startServers } from './support.js';

const [days = 28, oldLinks = 1] = process.argv.slice(2).map(Number);
const [MINUTE, MiB] = [60_000, 2 ** 20];
/** Enough for every partition to have some. */
const LIVE_LINKS = 18;
const CONFIG = {
  defaults: LINK_SETTINGS,
  links: [{ match: 'old-*', window: 7 * 1440, horizon: 60, capacity: '110/slot' }],
  refreshEvery: '2s',
  workers: 2,
};

const peakMb = ({ child }) =>
  Math.round(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024);
const seconds = (ms) => `${(ms / 1000).toFixed(1)} s`;

/** One-minute polls up to now, in pieces as `publish` sends them. */
function historyOf(index) {
  const slots = days * 1440;
  const { packets } = JSON.parse(messageOf(index, 0, 0, slots).value);
  const [link, start] = [`old-${index}`, Date.now() - slots * MINUTE];
  return Array.from({ length: Math.ceil(slots / 8192) }, (_, piece) => {
    const first = piece * 8192;
    const record = { link, start: start + first * MINUTE, slotMs: MINUTE, packets: packets.slice(first, first + 8192) };
    return { key: link, value: JSON.stringify(record) };
  });
}

/** Sends live records until `done` holds for the list of links, and times how long reports and checkpoints stand still. */
function liveLinks(servers, replica) {
  const origin = Date.now() - 2048 * SLOT_MS;
  const changed = new Map();
  let sent = 0;
  return async (done) => {
    const began = performance.now();
    const longest = { report: 0, checkpoint: 0 };
    for (;;) {
      const slots = Math.floor((Date.now() - origin) / SLOT_MS) - sent;
      if (slots >= RECORD_SLOTS) {
        await servers.send(Array.from({ length: LIVE_LINKS }, (_, index) => messageOf(index, origin, sent, slots)));
        sent += slots;
      }
      const { links } = await (await replica.request('/v1/links')).json();
      const now = performance.now();
      for (const { link, slots: counted } of links.filter((each) => each.link.startsWith('link-'))) {
        longest.report = Math.max(longest.report, now - (changed.get(link)?.at ?? now));
        if (changed.get(link)?.counted !== counted) changed.set(link, { counted, at: now });
      }
      longest.checkpoint = Math.max(
        longest.checkpoint,
        1000 * Math.max(...(await replica.scrape())('checkpoint_age_seconds')),
      );
      if (done(links, now - began)) {
        return {
          took: seconds(now - began),
          'longest between reports': seconds(longest.report),
          'oldest checkpoint': seconds(longest.checkpoint),
          'peak MB': peakMb(replica),
        };
      }
      await sleep(500);
    }
  };
}

async function catchUp(servers) {
  const replica = await startReplica(servers, CONFIG);
  const runUntil = liveLinks(servers, replica);
  await runUntil((_, ms) => ms > 10_000);
  const alone = await runUntil((_, ms) => ms > 10_000);
  for (let index = 0; index < oldLinks; index++) await servers.send(historyOf(index));
  const caughtUp = ({ link, slots }) => link.startsWith('old-') && slots === days * 1440;
  const beside = await runUntil((links) => links.filter(caughtUp).length === oldLinks);
  console.table({ [`${LIVE_LINKS} live links`]: alone, [`and ${days} days of ${oldLinks} more`]: beside });
  await replica.stop();
}

/** Each body goes to a new replica, whose `/healthz` is asked all the while. */
async function postBody({ redisUrl }, body) {
  const replica = await startReplica({ brokers: [], redisUrl }, { defaults: { window: 2 ** 22, horizon: 16 } });
  const before = peakMb(replica);
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body };
  let [status, blocked] = [undefined, 0];
  void replica.request('/v1/slots', init).then((answer) => (status = answer.status));
  while (!status) {
    const asked = performance.now();
    await replica.request('/healthz');
    blocked = Math.max(blocked, performance.now() - asked);
    await sleep(10);
  }
  const result = { status, 'slowest probe': seconds(blocked), 'peak MB added': peakMb(replica) - before };
  await replica.stop();
  return result;
}

const empties = (bytes) => `[${'{},'.repeat(bytes / 3 - 1)}{}]`;
const good = { link: 'a', start: 0, slotMs: SLOT_MS, packets: Array(100).fill(123_456) };
const BODIES = {
  '16 MiB of [{},{},…]': empties(16 * MiB - 3),
  'four records of 4 MiB of it': `{"extra":${empties(4 * MiB - 30)}}\n`.repeat(4),
  '15 MiB of good records': JSON.stringify(Array(Math.ceil((15 * MiB) / JSON.stringify(good).length)).fill(good)),
};

const servers = await startServers();
try {
  await catchUp(servers);
  const results = {};
  for (const [name, body] of Object.entries(BODIES)) results[name] = await postBody(servers, body);
  console.table(results);
} finally {
  await servers.close();
}
