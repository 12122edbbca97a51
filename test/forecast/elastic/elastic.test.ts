// The ports in ns3/ ran for a minute in bench/advice/port.cc, under 5 Mbit/s of Cubic transfers, or 6 behind slow links.
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { detectElastic } from '../../../src/forecast/elastic/detect.js';
import { readPortFacts } from '../../../src/ingest/port-facts.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { offeredSeries, runSeries } from '../../../src/pipeline/run-series.js';
import { completeSettings } from '../../../src/pipeline/settings.js';
import { isUpgrade, runUpgraded } from '../../../src/pipeline/upgrade.js';
import { figuresToJudgeBy } from '../../../src/service/admission/decide.js';
import { parseRate } from '../../../src/units/quantity.js';
import { advice } from '../../../src/web/advice.js';
import { onOff } from '../../support/class-port.js';
import { throughPort, total } from '../../support/port.js';
import { codes } from '../links.js';

const MEGABIT = 125_000;
const facts = (port) => readPortFacts({ capacity: '10Mbit/s', buffer: '60kB', overhead: '0B', ...port }, expect.fail);
const recorded = (name) =>
  JSON.parse(gunzipSync(readFileSync(new URL(`ns3/${name}.json.gz`, import.meta.url))).toString());

function seriesOf(counters, port = {}) {
  const values = Object.fromEntries(Object.entries(counters).map(([name, each]) => [name, Float64Array.from(each)]));
  return { link: 'port', unit: 'bytes', slotMs: 10, counts: values.bytes, values, port: facts(port) };
}

/** A port of 10 Mbit/s that was raised. */
const joined = (before, after, capacity = '20Mbit/s') => ({
  ...seriesOf(Object.fromEntries(Object.keys(before).map((name) => [name, [...before[name], ...after[name]]])), {
    capacity,
  }),
  earlierPorts: [{ end: before.bytes.length, port: facts({}) }],
});

async function reportOf(series, settings = {}) {
  return (await runSeries(series, completeSettings({ window: series.counts.length, ...settings }), () => {})).report;
}

/** Poisson packets of 1,000 B, in bursts that ignore the port. */
function udpPort(source, seed, capacity = 12.5, slots = 4096) {
  const random = seededRandom(seed);
  const { sent, drops, backlog } = throughPort(
    onOff(source, slots, seed).map((rate) => random.poisson(rate)),
    capacity,
    60,
  );
  return {
    bytes: sent.map((count) => 1000 * count),
    packets: sent,
    drops,
    backlog: backlog.map((count) => 1000 * count),
  };
}

describe('TCP that takes what the port gives', () => {
  const cubic = recorded('cubic');

  it('pages nobody and is sold no capacity, but admits no flow that cannot back off', async () => {
    const report = await reportOf(seriesOf(cubic));
    expect([report.verdict.status, report.verdict.cause, codes(report)[0]]).toEqual([
      'marginal',
      'forecast',
      'elastic-traffic',
    ]);
    expect(report.forecast.safeCapacity).toBeLessThan(10 * MEGABIT);
    expect(advice(report, 'UTC')).toMatch(/^Buy no capacity/);
    expect(figuresToJudgeBy(report)).toMatchObject({
      failing: true,
      reason: expect.stringContaining('cannot back off'),
    });
  });

  it('is clear once the user says so, and at risk once the user denies it', async () => {
    const reports = await Promise.all(
      ['elastic', 'inelastic'].map((traffic) => reportOf(seriesOf(cubic), { traffic })),
    );
    expect(reports.map(({ verdict }) => verdict.status)).toEqual(['within-target', 'at-risk']);
  });

  it('is held to a transfer rate, at a capacity where a long transfer got that', async () => {
    // With --probe at 20 Mbit/s, one got 7.5.
    const report = await reportOf(seriesOf(cubic), { transferRate: parseRate('7.5Mbit/s') });
    expect(report.verdict.status).toBe('at-risk');
    expect(Math.abs(report.forecast.requiredCapacity / MEGABIT / 20 - 1)).toBeLessThan(0.2);
    const { forecast } = await reportOf(seriesOf(cubic), { capacity: parseRate('20Mbit/s') });
    expect(Math.abs(forecast.transferRate / MEGABIT / 7.5 - 1)).toBeLessThan(0.3);
  });

  it('gets all that the load leaves only where transfers fill the port at once', async () => {
    const atOnce = udpPort({ sources: 1, rate: 16, burst: 12, duty: 0.3 }, 1);
    const shares = [];
    for (const series of [seriesOf(atOnce), seriesOf(recorded('codel'), { aqm: true })]) {
      const { transferRate, fullRatio } = (await reportOf(series, { traffic: 'elastic' })).forecast;
      shares.push(transferRate / (10 * MEGABIT * (1 - fullRatio)));
    }
    // Long transfers through ns-3's fq_codel got from 0.49 to 0.66 of it.
    expect(shares).toEqual([expect.closeTo(1), expect.closeTo(0.57, 0.7)]);
  });

  it('is told from TCP behind slow links, whose advice stays', async () => {
    const report = await reportOf(seriesOf(recorded('slow-access'), { buffer: '25kB', tcpShare: 1 }));
    expect([report.verdict.status, advice(report, 'UTC')]).toEqual([
      'at-risk',
      expect.stringMatching(/^Raise the capacity to/),
    ]);
  });

  it('stays at risk where part of the traffic is known not to be TCP', async () => {
    const report = await reportOf(seriesOf(cubic, { tcpShare: 0.6 }));
    expect([report.verdict.status, codes(report)]).toEqual(['at-risk', expect.arrayContaining(['mixed-traffic'])]);
  });

  it('pages when the port is full most of the time', async () => {
    const full = udpPort({ sources: 1, rate: 13, burst: 500, duty: 0.97 }, 1);
    expect((await reportOf(seriesOf(full), { traffic: 'elastic' })).verdict.cause).toBe('dropping');
  });

  it('shows by growing into a raised capacity, which bursts of UDP do not', async () => {
    const source = { sources: 3, rate: 45, burst: 2, duty: 0.04 };
    const [tcp, udp] = await Promise.all(
      [joined(cubic, recorded('cubic-20')), joined(udpPort(source, 1), udpPort(source, 2, 25))].map((each) =>
        reportOf(each),
      ),
    );
    expect(tcp.warnings[0].message).toContain('took up the last rise');
    expect([udp.verdict.status, codes(udp).includes('elastic-traffic')]).toEqual(['at-risk', false]);
    expect(JSON.stringify(udp.warnings)).not.toContain('grew into it');
  });

  it('is suspected, and not excused, where a rise that the earlier bursts would have fitted leaves the loss', async () => {
    const before = udpPort({ sources: 1, rate: 20, burst: 6, duty: 0.2 }, 1);
    const after = udpPort({ sources: 1, rate: 50, burst: 6, duty: 0.08 }, 2, 25);
    const { verdict, warnings } = await reportOf(joined(before, after));
    expect(verdict.status).toBe('at-risk');
    expect(warnings).toContainEqual({ code: 'maybe-elastic', message: expect.stringContaining('grew into it') });
  });
});

it('does not take a few drops at a raised capacity for a loss that only far more would end', async () => {
  const source = { sources: 1, rate: 25, burst: 6, duty: 0.2 };
  const [before, after] = [udpPort(source, 1), udpPort(source, 2, 30)];
  expect(total(after.drops)).toBe(0);
  after.drops[after.packets.indexOf(30)] = 3;
  const { verdict, forecast } = await reportOf(joined(before, after, '24Mbit/s'));
  expect(verdict.status).not.toBe('at-risk');
  // The bursts are of 20 Mbit/s.
  expect(forecast.safeCapacity).toBeLessThan(24 * MEGABIT);
});

describe('a recording of a port that was full', () => {
  const at = (capacity, settings = {}) =>
    completeSettings({ window: 4096, capacity: parseRate(capacity), ...settings });

  it('is no longer at risk at the capacity that it prints, where its bursts then pass', async () => {
    for (const [seed, source] of [
      { sources: 1, rate: 25, burst: 6, duty: 0.2 },
      { sources: 3, rate: 10, burst: 30, duty: 0.2 },
      { sources: 8, rate: 6, burst: 10, duty: 0.15 },
    ].entries()) {
      const series = seriesOf(udpPort(source, seed));
      const [, printed] = /^Raise the capacity to ([\d.]+ \S+)/.exec(advice(await reportOf(series), 'UTC'));
      const there = udpPort(source, seed, parseRate(printed).amount / 1e5);
      expect(total(there.drops) / total(there.packets)).toBeLessThan(0.001);
      expect(isUpgrade(series, at(printed))).toBe(true);
      const { report } = await runUpgraded(series, at(printed), () => {});
      expect([report.verdict.status, codes(report)[0]]).toEqual(['marginal', 'what-if']);
    }
  });

  it('is cleared only for traffic that is said not to back off, and not by a rise that is too small', async () => {
    const series = seriesOf(udpPort({ sources: 1, rate: 25, burst: 6, duty: 0.2 }, 1));
    const statusAt = async (capacity) =>
      (await runUpgraded(series, at(capacity, { traffic: 'inelastic' }), () => {})).report.verdict.status;
    expect([await statusAt('12Mbit/s'), await statusAt('30Mbit/s')]).toEqual(['at-risk', 'within-target']);
  });

  it.each([
    ['it sent more than it states', '5Mbit/s'],
    ['it never reached what it states', '15Mbit/s'],
  ])('keeps its drops at a higher capacity if %s', (_, capacity) => {
    const series = seriesOf(udpPort({ sources: 1, rate: 25, burst: 6, duty: 0.2 }, 1), { capacity });
    expect(isUpgrade(series, at('30Mbit/s'))).toBe(false);
  });
});

it('never takes bursts that ignore the port for TCP', () => {
  const source = fc.record({
    sources: fc.integer({ min: 1, max: 8 }),
    rate: fc.integer({ min: 6, max: 40 }),
    burst: fc.integer({ min: 2, max: 60 }),
    load: fc.constantFrom(0.15, 0.3, 0.45),
  });
  let losing = 0;
  fc.assert(
    fc.property(source, fc.nat(9999), ({ load, ...each }, seed) => {
      const counters = udpPort({ ...each, duty: Math.min((12.5 * load) / each.rate / each.sources, 0.9) }, seed);
      const { traffic, forecastSettings } = offeredSeries(seriesOf(counters), completeSettings({}));
      losing += Number(total(counters.drops) > 0.01 * total(counters.packets));
      return detectElastic(traffic, forecastSettings, 0).sign === null;
    }),
    { seed: 1, numRuns: 150 },
  );
  expect(losing).toBeGreaterThan(75);
});

describe('a queue that drops early', () => {
  const codel = recorded('codel');
  const loss = total(codel.drops) / (total(codel.drops) + total(codel.packets));

  it.each([{ aqm: true, buffer: '10240pkt' }, { buffer: '5ms' }])(
    'is judged by its own drops and backlog, given %o',
    async (port) => {
      const report = await reportOf(seriesOf(codel, port), { traffic: 'inelastic', target: 2 * loss });
      expect([report.verdict.status, codes(report)]).toEqual([
        expect.stringMatching(/marginal|within/),
        expect.arrayContaining(['early-drops']),
      ]);
      expect(Math.abs(report.forecast.lossRatio / loss - 1)).toBeLessThan(0.35);
      expect(report.forecast.requiredCapacity).toBeLessThan(10 * MEGABIT);
      expect(report.forecast.delay[2].seconds).toBeCloseTo(
        codel.backlog.toSorted((one, other) => one - other)[5940] / (10 * MEGABIT),
        2,
      );
      expect((await reportOf(seriesOf(codel, port), { traffic: 'inelastic' })).verdict.status).toBe('at-risk');
    },
  );

  it('is not seen in a plain queue', async () => {
    expect(codes(await reportOf(seriesOf(recorded('cubic'))))).not.toContain('early-drops');
  });
});
