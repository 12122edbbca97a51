import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { trackRecordSchema } from '../../src/forecast/scoring/track-record.js';
import { ar1 } from '../../src/models/ar1.js';
import { FAMILIES } from '../../src/models/families.js';
import { seededRandom } from '../../src/numeric/random.js';
import { expectNear } from '../support/expect-near.js';
import { assessAt, codes, look, SETTINGS, traffic, withFamilies } from './links.js';

const steady = traffic(4096, 1);

function numbersIn(value) {
  if (typeof value === 'number') return [value];
  return value && typeof value === 'object' ? Object.values(value).flatMap(numbersIn) : [];
}

function expectSound({ assessment, record }, forecastSettings) {
  expect(numbersIn({ assessment, record }).filter((value) => !Number.isFinite(value))).toEqual([]);
  expect(trackRecordSchema.safeParse(record).error).toBeUndefined();
  const { forecast, models } = assessment;
  if (!forecast) return;
  expectNear(
    models.reduce((total, { weight = 0 }) => total + weight, 0),
    1,
    1e-9,
  );
  expect(models.filter(({ unfit }) => unfit?.startsWith('It failed'))).toEqual([]);
  expect(forecast.requiredCapacity).toBeGreaterThanOrEqual(0);
  expect(forecast.safeCapacity).toBeGreaterThanOrEqual(forecast.requiredCapacity);
  if (codes(assessment).includes('queue-unseen')) {
    expect(forecast).toMatchObject({ tail: [], delay: [], meanQueue: null });
    return;
  }
  for (const { tail, overflowProbability } of [forecast, ...models.filter(({ unfit }) => !unfit)]) {
    const probabilities = tail.map(({ probability }) => probability);
    expect(probabilities).toEqual(probabilities.toSorted((a, b) => b - a));
    expect(probabilities[0]).toBeLessThanOrEqual(1);
    expect(probabilities.at(-1)).toBeGreaterThan(0);
    expect(tail).toContainEqual({ buffer: forecastSettings.buffer, probability: overflowProbability });
  }
  if (forecast.meanQueue === null) expect(codes(assessment).join()).toMatch(/overloaded|unbounded-queue/);
}

describe('on any window', () => {
  const shapes = {
    noise: (random) => random.poisson(3),
    constant: () => 7,
    idle: () => 0,
    spike: (_, slot) => (slot === 300 ? 1000 : 0),
    sparse: (random) => Number(random.uniform() < 0.01),
    alternating: (_, slot) => slot % 2,
    ramp: (_, slot) => slot / 100,
    heavy: (random) => random.uniform() ** -1.2,
    stops: (random, slot) => (slot < 600 ? random.poisson(3) : 0),
    starts: (random, slot) => (slot > 1400 ? random.poisson(3) : 0),
    gappy: (random) => (random.uniform() < 0.6 ? NaN : random.poisson(3)),
    missing: () => NaN,
  };
  const setting = fc.record({
    slots: fc.constantFrom(0, 1, 511, 512, 1500, 1500, 1500),
    unit: fc.constantFrom(1, 1e-3, 1e12),
    horizon: fc.constantFrom(1, 100, 1500),
    capacity: fc.constantFrom(0.01, 3.5, 7, 1e4),
    buffer: fc.constantFrom(0, 5, 1e7),
    target: fc.constantFrom(0.5, 0.01, 1e-9),
    confidence: fc.constantFrom(0.5, 0.9, 0.999),
  });

  it.each(Object.keys(shapes).map((name, seed) => [name, seed]))('%s gives finite, ordered answers', (name, seed) => {
    const property = fc.property(setting, ({ slots, unit, capacity, buffer, ...rest }) => {
      const random = seededRandom(seed);
      const counts = Float64Array.from({ length: slots }, (_, slot) => unit * shapes[name](random, slot));
      const forecastSettings = { ...SETTINGS, ...rest, window: 1500, capacity: unit * capacity, buffer: unit * buffer };
      expectSound(assessAt(counts, slots, forecastSettings, null, true), forecastSettings);
    });
    fc.assert(property, { seed, numRuns: 7, endOnFailure: true });
  });
});

describe('the forecast', () => {
  it('lists every family, and replay', () => {
    const kinds = look(steady).models.map(({ kind }) => kind);
    expect(kinds).toEqual(expect.arrayContaining(['replay', ...FAMILIES.map(({ kind }) => kind)]));
  });

  it.each([0.01, 1e-6])('falls as capacity grows, at target %d', (target) => {
    const forecasts = [95, 101, 104, 110, 130, 300].map((capacity) => look(steady, { capacity, target }).forecast);
    const probabilities = forecasts.map(({ overflowProbability }) => overflowProbability);
    expect(probabilities).toEqual(probabilities.toSorted((a, b) => b - a));
    expect(new Set(forecasts.map(({ requiredCapacity }) => requiredCapacity)).size).toBe(1);
  });

  it('gives capacities per second and delays in seconds', () => {
    const [slow, fast] = [1, 0.01].map((slotSeconds) => look(steady, { slotSeconds }).forecast);
    expectNear(fast.requiredCapacity, 100 * slow.requiredCapacity, 1e-12);
    expectNear(fast.safeCapacity, 100 * slow.safeCapacity, 1e-12);
    expectNear(fast.delay.at(-1).seconds, slow.delay.at(-1).seconds / 100, 1e-12);
  });

  it('takes a gap as neither zeros nor a burst', () => {
    const whole = look(steady, { capacity: 104 }).forecast;
    const gappy = steady.map((count, slot) => (slot % 5 === 0 || (slot > 2000 && slot < 2600) ? NaN : count));
    const { forecast } = look(gappy, { capacity: 104 });
    expectNear(forecast.requiredCapacity, whole.requiredCapacity, 0.02);
    expectNear(forecast.overflowProbability, whole.overflowProbability, 0.3);
  });

  it.each([
    ['throws', () => ({ ...ar1, fit: () => JSON.parse('{') })],
    [
      'gives NaN',
      () => ({ ...ar1, create: (spec) => ({ ...ar1.create(spec), queue: () => ({ mean: 1, tail: () => NaN }) }) }),
    ],
  ])('lists a family that %s as unfit, and goes on', (_, faulty) => {
    const { models, forecast } = withFamilies([{ ...faulty(), kind: 'faulty' }, ar1], () => look(steady));
    expect(models).toContainEqual({ kind: 'faulty', unfit: expect.stringContaining('It failed') });
    expect(forecast).toEqual(withFamilies([ar1], () => look(steady).forecast));
  });
});

describe('doubt', () => {
  it('warms up until 512 slots are measured', () => {
    const assessment = look(steady.slice(0, 600).fill(NaN, 0, 89));
    expect(assessment).toMatchObject({ state: 'warming-up', forecast: null });
    expect(codes(assessment)).toContain('warming-up');
    expect(look(steady.slice(0, 512)).state).toBe('ready');
  });

  it('calls a link with no traffic idle', () => {
    const assessment = look(new Float64Array(1024));
    expect(assessment).toMatchObject({ state: 'idle', forecast: { requiredCapacity: 0, meanQueue: 0 } });
    expect(codes(assessment)).toContain('idle');
  });

  it.each([0, 50])('sees no risk in %d a slot that never varies', (count) => {
    expect(look(new Float64Array(600).fill(count)).forecast.overflowProbability).toBe(1e-15);
  });

  it('gives constant traffic its own rate', () => {
    const assessment = look(new Float64Array(1024).fill(50), { buffer: 0 });
    expect(codes(assessment)).toContain('constant');
    expectNear(assessment.forecast.safeCapacity, 50, 1e-9);
  });

  it('fits without a capacity, and sizes the link if it has a buffer', () => {
    const bare = look(steady, { capacity: null, buffer: null });
    expect(bare.forecast).toBeNull();
    expect(codes(bare)).toContain('no-capacity');
    expect(bare.models).toContainEqual(expect.objectContaining({ kind: 'poisson', model: expect.any(Object) }));
    const { requiredCapacity } = look(steady).forecast;
    const sized = look(steady, { capacity: null }).forecast;
    expect(sized).toMatchObject({ overflowProbability: null, tail: [], requiredCapacity });
  });

  it('reports load above capacity', () => {
    const assessment = look(steady, { capacity: 90 });
    expect(codes(assessment)).toContain('overloaded');
    expect(assessment).toMatchObject({ meanQueueRange: null, forecast: { meanQueue: null, delay: [] } });
    expect(assessment.forecast.overflowProbability).toBeGreaterThan(0.95);
  });

  it('has none for a long steady window', () => {
    expect(codes(look(steady))).toEqual([]);
  });

  it.each([
    ['slot-too-coarse', steady, { buffer: 5 }],
    ['horizon-too-short', steady, { buffer: 5000 }],
    ['extrapolated', steady, { target: 1e-3 }],
    ['uncalibrated', steady.slice(0, 1024), {}],
    ['low-frequency-power', traffic(4096, 2, (slot) => (slot % 500 < 50 ? 1.5 : 1)), { capacity: 150 }],
    ['models-disagree', traffic(1024, 3, (slot) => (slot < 700 ? 5 : 1)), {}],
  ])('warns of %s', (code, counts, changes) => {
    expect(codes(look(counts, changes))).toContain(code);
  });

  it('says when no model explains the window', () => {
    const spiky = steady.map((count, slot) => (slot % 97 === 0 ? 20 * count : count));
    expect(codes(withFamilies([ar1], () => look(spiky)))).toContain('no-model-fits');
  });
});
