// Prints the checkpoints that a release's bridge saves, and the records that it goes on to send from them. A fixture
// stands for state in the field, and must never be made again by later code.
// npx tsx test/sources/bridge/make-fixture.ts BUILT_RELEASE > test/sources/bridge/fixtures/layout-N.json
import { resolve } from 'node:path';
import { gnmicEvent, goflowFlow, pmacctRow, T0, telegrafLine } from '../../ingest/collectors/messages.js';

const released = (path) => import(resolve(process.argv[2], 'dist', `${path}.js`));
const { messageReader } = await released('ingest/collectors/read-message');
const { SlotMaker } = await released('ingest/collectors/slot-maker');
const { formatSlotRecord } = await released('ingest/slot-record');
const { Checkpoints } = await released('store/bridge/checkpoints');
const { configSchema } = await released('config/schema');
const { MemoryStore } = await released('store/memory-store');

const now = T0 + 3_600_000;
const limits = { maxLinks: 100, expireAfter: 86_400_000 };
// Each has a warning that was sent, and one that waits: the last message before the save is dated ahead.
const MESSAGES = {
  telegraf: (at) =>
    telegrafLine(at, at < 3 ? 900 + at : at * at, 'eth0', `,packets_recv=${3 * at}i,drop_in=${at}i,speed=1000i`),
  gnmic: (at) => gnmicEvent(at, 'out-octets', 2n ** 63n + BigInt(at === 3 ? 0 : 100 * at * at)),
  pmacct: (at) => pmacctRow(at, { packets: at + 1 }),
  goflow2: (at) => goflowFlow(at + 0.5, { lasts: at === 0 ? 0 : 1.25, bytes: 100 * (at + 1) }),
};

async function fixtureOf([preset, messageAt]) {
  const settings = { topic: 'in', preset, slot: '1s', lateness: '5s' };
  const [source] = configSchema.parse({ bridge: { sources: [settings] } }).bridge.sources;
  const store = new MemoryStore();
  const checkpoints = new Checkpoints(store, source);
  await checkpoints.claim(console);
  const maker = new SlotMaker(source, limits, () => {});
  const add = (messages) =>
    messages.flatMap((text) => messageReader(source)(Buffer.from(text), 0).samples).forEach((s) => maker.add(s, now));
  const messages = (first, length) => Array.from({ length }, (_, at) => messageAt(first + at));
  const plain = (records) => records.map((record) => JSON.parse(formatSlotRecord(record)));

  add(messages(0, 8));
  const outbox = [...maker.endRound(1000, now), ...maker.endRound(5000, now)];
  add([...messages(8, 4), messageAt(9000)]);
  outbox.push(...maker.endRound(1000, now));
  const offsets = [
    [0, 9],
    [2, 4],
  ];
  await checkpoints.save(maker, new Map(offsets), outbox);
  const saved = [...(await store.readAll(0, 'state'))].map(([field, value]) => [field, value.toString('base64')]);

  const next = messages(12, 4);
  add(next);
  const sent = plain([...maker.endRound(1000, now), ...maker.endRound(5000, now)]);
  return { preset, state: Object.fromEntries(saved), offsets, outbox: plain(outbox), next, sent };
}

const sources = await Promise.all(Object.entries(MESSAGES).map(fixtureOf));
process.stdout.write(`${JSON.stringify({ now, limits, sources }, null, 1)}\n`);
