import { describe, expect, it } from 'vitest';
import { readSlotRecord } from '../../src/ingest/read-record.js';
import { seededRandom } from '../../src/numeric/random.js';
import { backtest } from '../../src/pipeline/backtest/backtest.js';
import { runSeries } from '../../src/pipeline/run-series.js';
import { completeSettings } from '../../src/pipeline/settings.js';
import { parseRate, parseSize } from '../../src/units/quantity.js';
import { polled, throughPort, total } from '../support/port.js';
import { burstyCounts } from '../support/traffic.js';
import { codes } from './links.js';

function link(fields, { capacity, buffer, ...rest }) {
  const record = readSlotRecord({ link: 'port', start: 0, slotMs: 10, ...fields });
  const unit = record.bytes ? 'bytes' : 'packets';
  const sizes = { capacity: capacity && parseRate(capacity), buffer: buffer && parseSize(buffer) };
  const settings = completeSettings({ window: record[unit].length, horizon: 512, ...sizes, ...rest });
  return [{ ...record, unit, counts: record[unit], values: record }, settings];
}

const report = async (fields, settings = {}) => (await runSeries(...link(fields, settings), () => {})).report;

const OFFERED = burstyCounts(4096);
const TIGHT = { capacity: '10/slot', buffer: '40' };
const { sent, drops, backlog } = throughPort(OFFERED, 10, 40);
const LOSS = total(drops) / (total(sent) + total(drops));

describe('a port that drops', () => {
  it.each([
    ['drops and backlog', { drops, backlog }],
    ['drops', { drops }],
  ])('is at risk by its %s, with the loss that it has and the capacity that its traffic needs', async (_, counters) => {
    const { verdict, measured, forecast, warnings } = await report({ packets: sent, ...counters }, TIGHT);
    const seeingAll = (await report({ packets: OFFERED }, TIGHT)).forecast;
    expect(verdict).toMatchObject({ status: 'at-risk', reason: expect.stringContaining('at least') });
    expect(measured).toMatchObject({ counted: 'sent', lossRatio: expect.closeTo(LOSS, 9) });
    expect(Math.abs(Math.log(forecast.lossRatio / LOSS))).toBeLessThan(0.5);
    expect(Math.abs(forecast.requiredCapacity / seeingAll.requiredCapacity - 1)).toBeLessThan(0.1);
    expect(codes({ warnings })).toContain('saturated');
    // A buffer of 40 drains in 4 slots.
    expect(forecast.delay.at(-1).seconds).toBeCloseTo(0.04, 3);
    expect(forecast.meanQueue / (total(backlog) / backlog.length)).toBeCloseTo(1, 0);
  });

  it.each([
    ['nothing beside its counts', {}],
    ['a backlog that reaches the buffer', { backlog }],
    ['drops that are no longer counted', { drops: drops.map((_, slot) => (slot < 100 ? 0 : null)) }],
    [
      'a counter that misses its drops',
      { drops: drops.map(() => 0), warnings: [{ code: 'partial-drops', message: '' }] },
    ],
  ])('gets no all-clear from %s', async (_, counters) => {
    const { verdict, forecast } = await report({ packets: sent, ...counters }, TIGHT);
    expect(['unknown', 'at-risk']).toContain(verdict.status);
    expect(forecast.lossRatio).toBeNull();
    expect(forecast.requiredCapacity).toBeGreaterThan(0);
  });

  it('is at risk by drops that its slots do not explain, as from a policer', async () => {
    const policed = { packets: OFFERED, drops: OFFERED.map((count) => count / 49) };
    const { verdict, forecast, warnings } = await report(policed, { capacity: '100/slot', buffer: '40' });
    expect([verdict.status, forecast.lossRatio]).toEqual(['at-risk', expect.closeTo(0.02, 6)]);
    expect(forecast.requiredCapacity).toBeGreaterThanOrEqual(10_000);
    expect(codes({ warnings })).toContain('loss-at-every-load');
  });

  it('says so while it warms up, and with no capacity', async () => {
    const early = await report({ packets: [90, 90], drops: [10, 10] }, { ...TIGHT, window: 512 });
    expect(early.verdict).toEqual({
      status: 'at-risk',
      cause: 'dropping',
      reason: expect.stringContaining('lost 10%'),
    });
    expect((await report({ packets: sent, drops })).verdict).toEqual({
      status: 'at-risk',
      cause: 'dropping',
      reason: expect.stringContaining('is dropping'),
    });
  });

  it('has its loss scored at each horizon', async () => {
    const { origins, summary } = await backtest(
      ...link({ packets: sent, drops, backlog }, { ...TIGHT, window: 1024 }),
      () => {},
    );
    const lostAfter = (slot) => total(drops.slice(slot, slot + 512)) / total(OFFERED.slice(slot, slot + 512));
    for (const { slot, realisedLoss } of origins) expect(realisedLoss).toBeCloseTo(lostAfter(slot), 9);
    expect(Math.abs(Math.log(summary.predictedLoss / summary.realisedLoss))).toBeLessThan(0.3);
  });
});

describe('polls of minutes', () => {
  const random = seededRandom(1);
  // A day's cycle between 10% and 60% of a gigabit, in five-minute polls of 1000 B packets.
  const loads = Array.from(
    { length: 1152 },
    (_, poll) => 0.35 + 0.24 * Math.sin((poll * Math.PI) / 144) + 0.01 * random.uniform(),
  );
  const polls = {
    slotMs: 300_000,
    bytes: loads.map((load) => load * 3.75e10),
    packets: loads.map((load) => load * 3.75e7),
  };
  const GIGABIT = { capacity: '1Gbit/s', buffer: '5ms', horizon: 1152 };

  it.each([
    [{}, GIGABIT, /35\.\d% of capacity.*5 min.*625 kB.*drops.*5 ms/],
    [{}, { ...GIGABIT, buffer: undefined }, /no buffer is set/],
    [{ warnings: [{ code: 'spread-flows', message: '' }] }, { ...GIGABIT, buffer: '1min' }, /averaged/],
  ])('cannot show the queue, and say what to measure', async (fields, settings, reason) => {
    const { verdict, forecast } = await report({ ...polls, ...fields }, settings);
    expect(verdict).toEqual({ status: 'unknown', cause: null, reason: expect.stringMatching(reason) });
    expect(forecast).toMatchObject({ overflowProbability: null, meanQueue: null, tail: [], delay: [] });
    expect((await report({ ...polls, ...fields }, { ...settings, assumeSmooth: true })).verdict.status).toBe(
      'within-target',
    );
  });

  it('are within target where no drop is counted', async () => {
    const { verdict, forecast } = await report({ ...polls, drops: loads.map(() => 0) }, GIGABIT);
    expect([verdict.status, forecast.lossRatio]).toEqual(['within-target', 0]);
  });

  it('forecast the loss from the load, and the capacity at which it would meet the target', async () => {
    const share = (load) => 0.5 * load ** 6;
    const lossAt = (growth) => total(loads.map((load) => load * share(load / growth))) / total(loads);
    const losing = {
      slotMs: 300_000,
      packets: loads.map((load) => 3.75e7 * load * (1 - share(load))),
      drops: loads.map((load) => 3.75e7 * load * share(load)),
    };
    const { verdict, forecast } = await report(losing, { capacity: '125kpps', buffer: '600pkt', horizon: 288 });
    expect(verdict.status).toBe('at-risk');
    expect(Math.abs(Math.log(forecast.lossRatio / lossAt(1)))).toBeLessThan(0.7);
    expect(lossAt(forecast.requiredCapacity / 125_000) / 0.001).toBeCloseTo(1, 0.5);
  });

  it('of a port that drops in bursts are at risk with its discards, and unknown without', async () => {
    const port = throughPort(burstyCounts(65_536), 10, 40);
    const coarse = { slotMs: 1280, packets: polled(port.sent, 128) };
    const settings = { capacity: '1000pps', buffer: '40' };
    expect((await report({ ...coarse, drops: polled(port.drops, 128) }, settings)).verdict.status).toBe('at-risk');
    expect((await report(coarse, settings)).verdict.status).toBe('unknown');
  });
});

describe('a gigabit port that is full of 64-byte frames', () => {
  // 1,488,095 frames a second is the line rate of gigabit Ethernet (RFC 5180, appendix A).
  const frames = Array.from({ length: 1024 }, (_, slot) => (slot % 8 < 6 ? 14_880 : 9000));
  const full = { packets: frames, bytes: frames.map((count) => 64 * count) };
  const GIGABIT = { capacity: '1Gbit/s', buffer: '5ms' };

  it.each([
    ['the user', full, { overhead: 20 }],
    ['the source', { ...full, port: { overhead: '20B', counted: 'sent' } }, {}],
  ])('is seen to be full where %s gives the framing', async (_, fields, settings) => {
    const { verdict, stats } = await report(fields, { ...GIGABIT, ...settings });
    expect([verdict.status, stats.mean]).toEqual(['unknown', (84 * total(frames)) / 1024]);
  });

  it('gets no all-clear where nobody does', async () => {
    expect((await report(full, GIGABIT)).verdict).toEqual({
      status: 'unknown',
      cause: null,
      reason: expect.stringContaining('framing'),
    });
    expect((await report(full, { ...GIGABIT, overhead: 0 })).verdict.status).toBe('within-target');
  });
});

describe("a source's capacity and buffer", () => {
  const fields = {
    packets: OFFERED,
    bytes: OFFERED.map((count) => 500 * count),
    port: { capacity: '40Mbit/s', buffer: '100pkt' },
  };

  it('stand in for those that the user does not give, a limit in packets at their mean size', async () => {
    expect((await report(fields)).settings).toMatchObject({ capacity: 5e6, buffer: 50_000 });
    expect((await report(fields, { capacity: '8Mbit/s' })).settings).toMatchObject({ capacity: 1e6, buffer: 50_000 });
  });

  it('that cannot be read are named, and cost the record nothing', () => {
    const { packets, port, warnings } = readSlotRecord({
      link: 'a',
      start: 0,
      slotMs: 1,
      packets: 1,
      port: { capacity: 'fast', buffer: '5ms' },
    });
    expect([packets[0], port.capacity, port.buffer.amount]).toEqual([1, undefined, 0.005]);
    expect(warnings).toEqual([{ code: 'bad-port', message: expect.stringContaining('port.capacity: "fast"') }]);
  });
});

it('forecasts the loss of offered traffic as a long simulation of the finite queue has it', async () => {
  const long = burstyCounts(400_000, 7);
  const truth = total(throughPort(long, 14, 40).drops) / total(long);
  const { forecast, measured } = await report(
    { packets: long.slice(0, 16_384) },
    { capacity: '14/slot', buffer: '40', horizon: 4096 },
  );
  expect(Math.abs(Math.log(forecast.lossRatio / truth))).toBeLessThan(0.3);
  expect(measured).toEqual({ counted: 'offered', lossRatio: null, recentLossRatio: null });
});
