import { describe, expect, it } from 'vitest';
import { assess } from '../../../src/forecast/assess.js';
import { OFFERED } from '../../../src/forecast/port/port.js';
import { FINE_SLOTS, pollsOf, usersTraffic } from '../../support/bursty-port.js';
import { simulateQueue } from '../../support/simulate-queue.js';

const TARGET = 0.01;
const offered = usersTraffic(768, 10, 1);

function jobOf(counts, settings, port = OFFERED) {
  const spans = { window: counts.length, horizon: counts.length / 2 };
  const forecastSettings = { slotSeconds: 0.01, ...spans, target: TARGET, confidence: 0.9, ...settings };
  const job = { counts, port, slot: counts.length, forecastSettings, record: null, boundary: true };
  return { ...job, record: assess(job).record, boundary: false };
}

function polledJob(fine, capacity, buffer) {
  const { packets, drops, peakBacklog } = pollsOf(fine, capacity, buffer);
  const port = { ...OFFERED, counted: 'sent', counters: { drops, peakBacklog } };
  return jobOf(packets, { slotSeconds: 2, capacity: FINE_SLOTS * capacity, buffer }, port);
}

const JOBS = {
  'fine slots': jobOf(offered.subarray(0, 102_400), { capacity: 2600, buffer: 500 }),
  'polls with watermarks': polledJob(offered, 2600, 500),
  'polls that are taken as they are': jobOf(
    pollsOf(offered, 9000, 0).packets,
    {
      slotSeconds: 300,
      capacity: 4e5,
      buffer: 0,
    },
    { ...OFFERED, assumeSmooth: true },
  ),
};

describe.each(Object.keys(JOBS))('more users, on %s', (name) => {
  const grownBy = (growth) => assess({ ...JOBS[name], growth }).assessment;

  it('puts the link at risk just past its growth limit, and not before', () => {
    const { growthLimit } = grownBy(1).forecast;
    expect(growthLimit).toBeGreaterThan(1.05);
    const [under, over] = [0.98, 1.02].map((share) => grownBy(share * growthLimit));
    expect([under.verdict.status, over.verdict.status]).toEqual([expect.stringMatching(/marginal|within/), 'at-risk']);
    expect(under.forecast.growthLimit).toBeCloseTo(1 / 0.98, 1.7);
    expect(grownBy(4).verdict.status).toBe('overloaded');
  });
});

it.each(['fine slots', 'polls with watermarks'])(
  'forecasts from %s what twice the users need in a simulation',
  (name) => {
    // At 2,600 only eight polls hold a queue, which is too few to tell its bursts.
    const job = name === 'fine slots' ? JOBS[name] : polledJob(offered, 2200, 500);
    const { forecast } = assess({ ...job, growth: 2 }).assessment;
    const doubled = usersTraffic(512, 20, 2);
    const overflowAt = (share) => simulateQueue(doubled, (share * forecast.requiredCapacity) / 100, [500]).tail[0];
    expect([overflowAt(0.93) > TARGET, overflowAt(1.07) < TARGET]).toEqual([true, true]);
  },
);

it('clears a link that drops, once it has few enough users', () => {
  const job = polledJob(offered, 1500, 500);
  expect([1, 0.4].map((growth) => assess({ ...job, growth }).assessment.verdict.status)).toEqual([
    'at-risk',
    'within-target',
  ]);
});

it('does not hold the drops of a port against a faster one', () => {
  const job = polledJob(offered.subarray(0, 576 * FINE_SLOTS), 1300, 500);
  const port = { ...job.port, capacities: [{ from: 0, capacity: job.forecastSettings.capacity }] };
  const faster = {
    ...job,
    port,
    forecastSettings: { ...job.forecastSettings, capacity: 4000 * FINE_SLOTS },
    upgraded: true,
  };
  expect([job, faster].map((each) => assess(each).assessment.verdict)).toMatchObject([
    { cause: 'dropping' },
    { status: 'within-target' },
  ]);
});

it('does not clear a faster port that the newest polls would fill too', () => {
  const counts = Float64Array.from({ length: 4096 }, (_, slot) => (slot < 4094 ? 3e4 + 100 * (slot % 7) : 1e5));
  const counters = { drops: counts.map((count) => (count === 1e5 ? 3e5 : 0)) };
  const port = { ...OFFERED, counted: 'sent', counters, capacities: [{ from: 0, capacity: 1e5 }] };
  const causeAt = (capacity) =>
    assess({ ...jobOf(counts, { slotSeconds: 300, capacity, buffer: 0 }, port), upgraded: true }).assessment.verdict
      .cause;
  expect([causeAt(3e5), causeAt(1e6)]).toEqual(['dropping', null]);
});

describe('the required buffer', () => {
  it.each([
    ['fine slots', (buffer) => jobOf(offered.subarray(0, 102_400), { capacity: 1900, buffer }), 1.3],
    ['polls with watermarks', (buffer) => polledJob(offered, 1900, buffer), 3],
  ])('from %s is about where a simulated queue meets the target', (_, jobWith, factor) => {
    const { requiredBuffer } = assess(jobWith(400)).assessment.forecast;
    // This queue moves in steps of 100 packets.
    const [overflow] = simulateQueue(offered, 1900, [100 * Math.round(requiredBuffer / 100)]).tail;
    expect([overflow < 1.1 * TARGET, overflow > TARGET / factor]).toEqual([true, true]);
  });

  it('is none where the load is above the capacity, and 0 where nothing queues', () => {
    const bufferAt = (capacity) =>
      assess(jobOf(offered.subarray(0, 4096), { capacity, buffer: 400 })).assessment.forecast.requiredBuffer;
    expect([bufferAt(900), bufferAt(9000)]).toEqual([null, 0]);
  });
});
