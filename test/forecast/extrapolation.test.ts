import { describe, expect, it } from 'vitest';
import { modelCapacity } from '../../src/forecast/candidates/model-capacity.js';
import { ar1 } from '../../src/models/ar1.js';
import { modelFromSpec } from '../../src/models/spec.js';
import { seededRandom } from '../../src/numeric/random.js';
import { needOf } from '../../src/forecast/candidates/need.js';
import { expectNear } from '../support/expect-near.js';
import { look, median, traffic, withFamilies } from './links.js';

describe('beyond the data', () => {
  it('finds the capacity of a two-state source at a target of 4.34e-7', () => {
    // The exact solution at capacity 17 and buffer 400 is 4.33578e-7.
    const model = modelFromSpec({ kind: 'mmpp2', rates: [5, 20], alpha: 0.01, beta: 0.1 });
    const forecastSettings = { horizon: 2048, capacity: 17, buffer: 400, target: 4.34e-7 };
    const runs = [1, 2, 3, 4, 5].map(
      (seed) => look(model.generate(65_536, seededRandom(seed)), forecastSettings).forecast,
    );
    expect(runs.every(({ extrapolated }) => extrapolated)).toBe(true);
    expectNear(median(runs.map((run) => run.requiredCapacity)), 17, 0.07);
    expectNear(median(runs.map((run) => Math.log(run.overflowProbability))), Math.log(4.34e-7), 0.2);
  });

  it.each([
    [{ kind: 'poisson', rate: 1 }, 10],
    [{ kind: 'ar1', mean: 10_000, variance: 4e6, a: 0.9 }, 30_000],
    [{ kind: 'filtered-noise', mean: 10_000, variance: 1e7, decay: 0.8 }, 50_000],
  ])('comes near a simulation 250 times as long, for %o', (spec, buffer) => {
    const model = modelFromSpec(spec);
    const forecastSettings = { horizon: 2048, capacity: null, buffer, target: 3e-5 };
    const simulated = needOf(model.generate(2 ** 21, seededRandom(0)), { buffer, target: forecastSettings.target });
    const runs = [1, 2, 3].map((seed) => look(model.generate(8192, seededRandom(seed)), forecastSettings).forecast);
    expectNear(median(runs.map((run) => run.requiredCapacity)), simulated, 0.07);
  });

  it('does not let models that say "never" silence one that fits as well', () => {
    const bounded = (kind) => ({
      ...ar1,
      kind,
      create: (spec) => {
        const model = ar1.create(spec);
        const cut = ({ tail, ...rest }) => ({ ...rest, tail: (buffer) => (tail(buffer) < 1e-6 ? 0 : tail(buffer)) });
        return { ...model, queue: (capacity, effort) => cut(model.queue(capacity, effort)) };
      },
    });
    const forecastSettings = { target: 1e-9, capacity: 110, buffer: 80 };
    const { forecast, models } = withFamilies([ar1, bounded('one'), bounded('two')], () =>
      look(traffic(4096, 1), forecastSettings),
    );
    const { overflowProbability } = models.find(({ kind }) => kind === 'ar1');
    expect(overflowProbability).toBeLessThan(1e-6);
    expectNear(forecast.overflowProbability, overflowProbability / 3, 0.01);
  });

  it('never asks for less than the window itself needed', () => {
    const counts = traffic(4096, 1, (slot) => (slot === 1000 ? 10 : 1));
    const { forecast } = look(counts, { target: 1e-9 });
    expect(forecast.requiredCapacity).toBeGreaterThanOrEqual(counts[1000] - 20);
  });

  it('says so when no model can carry it', () => {
    const { forecast, warnings } = withFamilies([], () => look(traffic(4096, 1), { target: 1e-9, capacity: 500 }));
    expect(warnings.map(({ code }) => code)).toContain('no-model-fits');
    expect(forecast.overflowProbability).toBe(0.5 / 4097);
  });
});

describe('modelCapacity', () => {
  const withTail = (tail) => ({ mean: 10, queue: (capacity) => ({ tail: () => tail(capacity - 10) }) });

  it.each([
    ['an exponential', (excess) => Math.exp(-excess), Math.log(1e6)],
    ['a Gaussian', (excess) => Math.exp(-(excess ** 2)), Math.sqrt(Math.log(1e6))],
    ['a power', (excess) => Math.min(1, excess ** -2), 1000],
    ['a cliff of a', (excess) => (excess < 300 ? 1 : 0), 300],
    ['an empty', () => 0, 0],
  ])('inverts %s tail', (_, tail, excess) => {
    expectNear(modelCapacity(withTail(tail), 0, 1e-6, []), 10 + excess, 0.01);
  });

  it('is infinite where no capacity is enough', () => {
    expect(
      modelCapacity(
        withTail(() => 0.1),
        0,
        1e-6,
        [],
      ),
    ).toBe(Infinity);
  });
});
