import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Headroom } from '../../src/admission/headroom.js';
import { Multiplexer, plus } from '../../src/admission/multiplex.js';
import { measuredProfile, modelProfile } from '../../src/admission/profile.js';
import { modelFromSpec } from '../../src/models/spec.js';
import { seededRandom } from '../../src/numeric/random.js';
import { expectNear } from '../support/expect-near.js';
import { simulateQueue } from '../support/simulate-queue.js';
import { burstyCounts } from '../support/traffic.js';

const SCOPE = { slotSeconds: 1, horizon: 2048, target: 0.001 };

/** A link whose `fit` takes flows as `{profile, count}`, and reserved ones with their `age` too. */
function linkOf({ counts, safeCapacity, sinceForecast = 0, ...queue }) {
  const multiplexer = new Multiplexer({ ...SCOPE, ...queue });
  const forecast = { safeCapacity, requiredCapacity: safeCapacity, overflowProbability: 1e-15, failing: false };
  const headroom = new Headroom(multiplexer, forecast, counts, sinceForecast);
  const cohortOf = ({ profile, count, age = 0 }) => ({
    load: plus(multiplexer.noLoad(), multiplexer.loadOf(profile), count),
    age,
  });
  return {
    fit: (reserved, { profile, count }) => headroom.fit(reserved.map(cohortOf), multiplexer.loadOf(profile), count),
  };
}

const steady = (rate) => ({ rate, peak: rate, burst: null });
const idleLink = (capacity, buffer, scope = {}) =>
  linkOf({ ...scope, counts: new Float64Array(4096), capacity, buffer, safeCapacity: 0 });
const busyLink = linkOf({
  counts: Float64Array.from(burstyCounts(8192)),
  capacity: 130,
  buffer: 100,
  safeCapacity: 30,
});
const mostOf = (link, profile) => link.fit([], { profile, count: 1 }).maxCount;
const freeOn = (link, reserved = []) => link.fit(reserved, { profile: steady(1), count: 1 }).headroomBefore;

it('charges a constant flow its rate, and reserved ones theirs', () => {
  const profile = { rate: 3, peak: 3, burst: null };
  const fit = busyLink.fit([{ profile, count: 10 }], { profile, count: 2 });
  expect(fit).toMatchObject({ headroomBefore: expect.closeTo(70, 6), headroom: expect.closeTo(64, 6), maxCount: 23 });
});

it('lets in as many on/off flows as the Chernoff bound allows with no buffer, which the binomial law confirms', () => {
  const count = mostOf(idleLink(100, 0), { rate: 0.25, peak: 1, burst: null });
  const exponent = (flows) =>
    100 * Math.log(100 / (0.25 * flows)) + (flows - 100) * Math.log((flows - 100) / (0.75 * flows));
  let byFormula = 101;
  while (exponent(byFormula + 1) >= Math.log(1000)) byFormula++;
  expectNear(count, byFormula, 0.01);

  let [probability, tail] = [0.75 ** count, 0];
  for (let on = 1; on <= count; on++) {
    probability *= (count - on + 1) / on / 3;
    if (on > 100) tail += probability;
  }
  expect(tail).toBeLessThan(0.001);
});

it.each([
  ['a model', () => modelProfile(modelFromSpec({ kind: 'mmpp2', rates: [5, 20], alpha: 0.01, beta: 0.1 }), SCOPE)],
  ['a measured link', () => measuredProfile(Float64Array.from(burstyCounts(8192, 99)), SCOPE)],
])('admits a count of flows like %s that meets the target in simulation, with little to spare', (_, profile) => {
  const count = mostOf(idleLink(300, 200), profile());
  const total = new Float64Array(60_000);
  const overflows = Array.from({ length: Math.ceil(1.15 * count) }, (_, flow) => {
    burstyCounts(total.length, flow).forEach((packets, slot) => (total[slot] += packets));
    return simulateQueue(total, 300, [200]).tail[0];
  });
  expect(overflows[count - 1]).toBeLessThan(0.001);
  expect(overflows.at(-1)).toBeGreaterThan(0.001);
});

it('does not take a rare burst that a run of the model missed for no burst at all', () => {
  const rare = modelFromSpec({ kind: 'mmpp2', rates: [0, 1e6], alpha: 1e-8, beta: 0.1 });
  expect(busyLink.fit([], { profile: modelProfile(rare, { ...SCOPE, target: 1e-9 }), count: 1 }).headroom).toBeLessThan(
    0,
  );
});

it('believes a rise in the newest slots before the forecast does', () => {
  const counts = new Float64Array(8192).fill(10).fill(90, -1024);
  expect(freeOn(linkOf({ counts, capacity: 100, buffer: 1e6, safeCapacity: 10 }))).toBe(10);
});

it('charges any flow at least its mean and at most its peak, and more for more of them or for a longer burst', () => {
  const positive = (max) => fc.double({ min: 1e-3, max, noNaN: true });
  const property = fc.property(
    positive(50),
    positive(1000),
    positive(1e4),
    fc.integer({ min: 1, max: 1000 }),
    (rate, excess, burst, count) => {
      const cost = (changes, flows = count) =>
        freeOn(busyLink) -
        busyLink.fit([], { profile: { rate, peak: rate + excess, burst, ...changes }, count: flows }).headroom;
      const slack = 1e-6 * cost({});
      expect(cost({})).toBeGreaterThan(count * rate - slack);
      expect(cost({})).toBeLessThan(count * (rate + excess) + slack);
      expect(cost({}, count + 1)).toBeGreaterThan(cost({}));
      expect(cost({ burst: null })).toBeGreaterThan(cost({}) - slack);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it('gives the same answer in any unit and slot width', () => {
  const random = seededRandom(1);
  const counts = Float64Array.from({ length: 4096 }, () => random.poisson(20));
  const mostAt = (size, slotSeconds) => {
    const rate = size / slotSeconds;
    const link = { ...SCOPE, slotSeconds, counts: counts.map((count) => count * size), buffer: 50 * size };
    return mostOf(linkOf({ ...link, capacity: 100 * rate, safeCapacity: 30 * rate }), {
      rate: rate / 7,
      peak: rate,
      burst: 9 * size,
    });
  };
  expect(mostAt(1e7, 0.01)).toBe(mostAt(1, 1));
});

it.each([0.01, 10, 300])("judges a flow's bursts against the buffer when slots are %d s", (slotSeconds) => {
  // In gigabits. At a peak of 40 the queue grows by 30 a second, so a buffer of 0.5 holds a burst of 16.7 ms.
  const link = idleLink(10, 0.5, { slotSeconds });
  const fitOf = (seconds) => link.fit([], { profile: { rate: 1, peak: 40, burst: 39 * seconds }, count: 1 });
  for (const seconds of [0.018, 0.02, 0.025, 0.03, 0.1, 1]) expect(fitOf(seconds).headroom).toBeLessThan(0);
  for (const seconds of [0.001, 0.01, 0.016]) expect(fitOf(seconds).headroom).toBeGreaterThan(0);
  expect(fitOf(1).overflowProbability.after).toBeGreaterThan(1 / 40);
});

it('gives an overflow within the target for flows that fit an idle link, and above it for one more', () => {
  const [link, profile] = [idleLink(100, 5), { rate: 0.25, peak: 1, burst: null }];
  const after = (count) => link.fit([], { profile, count }).overflowProbability.after;
  const most = mostOf(link, profile);
  expect(after(most - 10)).toBeLessThan(after(most));
  expect(after(most)).toBeLessThan(0.001);
  expect(after(most + 1)).toBeGreaterThan(0.001);
  expect(link.fit([], { profile: steady(99.9), count: 1 }).overflowProbability.after).toBeLessThan(0.001);
});

it.each([0, 1, 100, 256, 600, 1023])('counts a flow once when %i slots have shown it', (age) => {
  const counts = new Float64Array(8192).fill(10).fill(40, 8192 - age);
  const link = linkOf({ counts, capacity: 100, buffer: 0, safeCapacity: 10, sinceForecast: age });
  expect(freeOn(link, [{ profile: steady(30), count: 1, age }])).toBeCloseTo(60);
});

it('keeps the safe margin above a flow that the forecast has yet to see', () => {
  const counts = new Float64Array(8192).fill(10).fill(40, -600);
  const link = linkOf({ counts, capacity: 100, buffer: 0, safeCapacity: 25, sinceForecast: 600 });
  expect(freeOn(link, [{ profile: steady(30), count: 1, age: 600 }])).toBeCloseTo(45);
});

it('charges a flow in an hour ahead for bursts that the lulls of other hours would hide', () => {
  // The link is busy for 1% of the time, and the flow on for 5%: both at once are rarer than the target, but not in that hour.
  const counts = Float64Array.from({ length: 4096 }, (_, slot) => (slot % 1200 < 10 ? 80 : 10));
  const multiplexer = new Multiplexer({ ...SCOPE, capacity: 100, buffer: 0 });
  const forecast = { safeCapacity: 80, requiredCapacity: 80, overflowProbability: 0, failing: false };
  const hours = [{ start: 0, safeCapacity: 80, booked: multiplexer.noLoad() }];
  const one = multiplexer.loadOf({ rate: 1.5, peak: 30, burst: null });
  const fit = new Headroom(multiplexer, forecast, counts).fit([], one, 1, { hours, alone: true });
  expect(fit.headroom).toBeCloseTo(100 - 80 - 30, 1);
});

it.each([0.01, 300])('refuses a burst that overflows the buffer, however rare, when slots are %d s', (slotSeconds) => {
  // A burst at 40 fills a buffer of 0.5 at 40 - 10 a second, which takes 1/60 s.
  const link = idleLink(10, 0.5, { slotSeconds });
  for (const rate of [1e-2, 1e-4, 1e-20]) {
    const fitOf = (seconds) => link.fit([], { profile: { rate, peak: 40, burst: 40 * seconds }, count: 1 });
    expect(fitOf(1 / 80).headroom).toBeGreaterThan(0);
    for (const seconds of [1 / 55, 1 / 20, 1]) expect(fitOf(seconds).maxCount).toBe(0);
  }
});

describe('the margin for slow swings', () => {
  /** 1,000 a slot, give or take `by` in stretches of 1,024 slots, of which the last is a lull. */
  const swinging = (by) => Float64Array.from({ length: 8192 }, (_, slot) => 1000 + (slot & 1024 ? -by : by));
  const linkWith = (counts) => linkOf({ counts, capacity: 2000, buffer: 0, safeCapacity: 1010 });

  it('is that of a Gaussian tail, less what the safe capacity holds already', () => {
    // Over 128 slots, 7 of the 127 spans straddle a change and have the overall mean.
    const deviation = 10 * Math.sqrt(120 / 127);
    expectNear(freeOn(linkWith(swinging(10))), 1000 - Math.sqrt(2 * Math.log(1000)) * deviation, 1e-9);
  });

  it('is at most a twentieth of the level', () => expectNear(freeOn(linkWith(swinging(100))), 990 - 50, 1e-9));

  it('is nothing where the swings are quick', () => {
    const quick = Float64Array.from({ length: 8192 }, (_, slot) => (slot % 2 ? 990 : 1010));
    expectNear(freeOn(linkWith(quick)), 990, 1e-9);
  });

  it('shrinks by half the rate of the flows that have lately come, and not for those yet to send', () => {
    const free = (age) => freeOn(linkWith(swinging(100)), [{ profile: steady(40), count: 1, age }]);
    expectNear(free(600), 990 - 50 + 20, 1e-9);
    expectNear(free(0), 990 - 50 - 40, 1e-9);
  });
});
