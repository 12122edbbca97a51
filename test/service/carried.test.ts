import { expect, it, onTestFinished, vi } from 'vitest';
import { readSlotRecord } from '../../src/ingest/read-record.js';
import { runSeries } from '../../src/pipeline/run-series.js';
import { nextHourly } from '../../src/pipeline/schedule/cadence.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { renderLinks } from '../../src/service/metrics/link-collectors.js';
import packReport from '../../src/service/workers/pack-report.js';
import { Directory } from '../../src/store/directory.js';
import { parseRate, parseSize } from '../../src/units/quantity.js';
import { traffic } from '../forecast/links.js';
import { runPartition } from './run-partition.js';

const [START, MINUTE, HOUR] = [Date.UTC(2025, 0), 60_000, 3_600_000];
const QUEUE = { capacity: parseRate('300/slot'), buffer: parseSize('50'), counted: 'offered' };

/** A link that has had `history` slots at once, and whose later ones come in their own time. It is a little quieter then. */
async function liveLink({ slotMs, history, spans, drops = {} }) {
  vi.useFakeTimers({ toFake: ['Date', 'performance'], now: START });
  onTestFinished(() => vi.useRealTimers());
  const counts = traffic(history + 6000, 1, (slot) => (slot < history ? 1 : 0.9));
  const values = { drops: Object.assign(new Float64Array(counts.length), drops) };
  const [start, settings, kinds] = [START - history * slotMs, { ...QUEUE, ...spans }, []];
  const reporter = async (job) => (kinds.push('whole'), packReport(job));
  const { partition, dependencies } = await runPartition({ settings, reporter });
  const directory = new Directory(dependencies.store, () => [0]);
  let next = 0;
  const wait = async (ms) => {
    vi.advanceTimersByTime(ms);
    partition.tick();
    await partition.settled();
    await partition.checkpoint();
  };
  const put = (from, to) => {
    const record = {
      link: 'a',
      start: start + from * slotMs,
      slotMs,
      packets: [...counts.slice(from, to)],
      drops: [...values.drops.slice(from, to)],
    };
    partition.take([{ position: 0, value: readSlotRecord(record) }]);
  };
  const send = async (slots, ms = slots * slotMs, skipped = 0) => {
    vi.advanceTimersByTime(ms);
    put(next + skipped, (next += slots));
    await wait(0);
    if ((await directory.find('a')).report.carriedSlots) kinds.push('carried');
  };
  await send(history, 0);
  kinds.length = 0;
  const analyzed = async () => {
    const series = { link: 'a', unit: 'packets', slotMs, start, counts: counts.slice(0, next), values };
    return JSON.parse(JSON.stringify((await runSeries(series, completeSettings(settings), () => {})).report));
  };
  const scrape = async () => (await renderLinks(partition.figures(), new Set())).join('');
  return {
    put,
    send,
    wait,
    kinds,
    analyzed,
    scrape,
    directory,
    report: async () => (await directory.find('a')).report,
  };
}

const FINE = { slotMs: 10, history: 8192, spans: { window: 8192, horizon: 8192 } };

it('shows fresh slots and times between whole reports, and ends on a whole one', async () => {
  const link = await liveLink({ ...FINE, drops: { 10: 2, 5000: 1 } });
  const whole = await link.report();
  for (let refresh = 0; refresh < 2; refresh++) await link.send(1000);
  const [carried, analyzed] = [await link.report(), await link.analyzed()];
  expect(link.kinds).toEqual(['carried', 'carried']);
  expect(carried).toMatchObject({
    slots: 10_192,
    carriedSlots: 2000,
    measured: { ...whole.measured, recentLossRatio: analyzed.measured.recentLossRatio },
    forecast: whole.forecast,
  });
  expect(await link.directory.list()).toMatchObject([{ slots: 10_192, newestSlot: new Date().toISOString() }]);
  const text = await link.scrape();
  expect(text).toContain(`tailcast_link_newest_slot_timestamp_seconds{link="a"} ${Date.now() / 1000}\n`);
  expect(text).toContain(`tailcast_queue_loss_ratio{link="a",source="realised"} ${whole.measured.lossRatio}\n`);

  for (const ms of [19_000, 1000, 60_000]) await link.wait(ms);
  expect(link.kinds).toEqual(['carried', 'carried', 'whole']);
  expect(await link.report()).toEqual(analyzed);
});

it('follows dropping in both directions at the very next refresh', async () => {
  const link = await liveLink({ ...FINE, drops: { [8192 + 1900]: 500 } });
  const causes = [];
  for (let refresh = 0; refresh < 3; refresh++) causes.push((await link.send(1000), await link.report()).verdict.cause);
  expect(causes.map((cause) => cause === 'dropping')).toEqual([false, true, false]);
  expect(link.kinds).toEqual(['carried', 'whole', 'whole']);
});

it('makes a whole report of slots that come faster than the clock', async () => {
  const link = await liveLink(FINE);
  await link.send(3000, 10_000);
  expect(await link.report()).toEqual(await link.analyzed());
});

it('makes a whole report once a hole is filled', async () => {
  const link = await liveLink(FINE);
  await link.send(1000, 10_000, 100);
  link.put(8192, 8292);
  await link.send(1000);
  expect(link.kinds).toEqual(['whole', 'whole']);
});

it('gives a polled link one whole report an hour, with its new outlook, and keeps it fresh meanwhile', async () => {
  const link = await liveLink({
    slotMs: 5 * MINUTE,
    history: 4032,
    spans: { window: 4032, horizon: 2016, assumeSmooth: true },
  });
  const hours = new Set();
  for (let poll = 0; poll < 28; poll++) {
    await link.send(1);
    const { state, outlook } = await link.report();
    hours.add([state, outlook.hours[0].start].join());
  }
  expect(link.kinds.filter((kind) => kind === 'whole')).toHaveLength(2);
  expect([...hours].map((each) => each.split(',')[0])).toEqual(['ready', 'ready', 'ready']);
  expect((await link.report()).outlook).toEqual((await link.analyzed()).outlook);
});

it("spreads the links' hourly reports evenly over half an hour, and never past a slot", () => {
  const minutes = Array(30).fill(0);
  for (let link = 0; link < 6000; link++)
    minutes[(nextHourly(`port-${link}`, MINUTE, START + 1) - START - HOUR) / MINUTE]++;
  // Four standard deviations of a binomial count.
  expect(minutes.every((links) => Math.abs(links - 200) < 55)).toBe(true);
  expect(nextHourly('a', HOUR, START)).toBe(START + HOUR);
});
