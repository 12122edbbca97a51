import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { filteredNoise } from '../../src/models/filtered-noise/index.js';
import { describeSample } from '../../src/stats/describe.js';
import { seededRandom } from '../../src/numeric/random.js';
import { expectNear } from '../support/expect-near.js';
import {
  covarianceAt,
  expectSafeFits,
  expectSoundTails,
  fittedModel,
  logUniform,
  meanOf,
  modelCapacity,
  simulatedCapacity,
} from '../support/model-checks.js';
import { simulateQueue } from '../support/simulate-queue.js';

const noise = (mean, variance, decay) => filteredNoise.create({ kind: 'filtered-noise', mean, variance, decay });

/** The queue's distribution for messages of size 1 and a whole capacity, by iterating the chain of (alive, queue). */
function iteratedQueue(mean, decay, capacity) {
  const [mostAlive, longest] = [14, 120];
  const factorial = (count) => (count < 2 ? 1 : count * factorial(count - 1));
  const moves = Array.from({ length: mostAlive }, (_, from) =>
    Array.from({ length: mostAlive }, (_, to) => {
      let chance = 0;
      for (let kept = 0; kept <= Math.min(from, to); kept++) {
        const keeping = (factorial(from) / factorial(kept) / factorial(from - kept)) * decay ** kept;
        const starting = (Math.exp(-mean * (1 - decay)) * (mean * (1 - decay)) ** (to - kept)) / factorial(to - kept);
        chance += keeping * (1 - decay) ** (from - kept) * starting;
      }
      return chance;
    }),
  );
  let state = moves.map(() => new Float64Array(longest));
  state[0][0] = 1;
  for (let round = 0; round < 400; round++) {
    const next = moves.map(() => new Float64Array(longest));
    moves.forEach((row, from) =>
      row.forEach((chance, to) => {
        for (let queue = 0; queue < longest; queue++) {
          next[to][Math.min(longest - 1, Math.max(0, queue + to - capacity))] += chance * state[from][queue];
        }
      }),
    );
    state = next;
  }
  return state.reduce((total, row) => total.map((chance, queue) => chance + row[queue]));
}

describe('filtered-noise', () => {
  it("gives Hajek and He's mean queue at capacity 1", () => {
    expect(noise(0.5, 0.5, 0.8).queue(1)).toMatchObject({ method: 'hajek-he', mean: expect.closeTo(2.25, 9) });
  });

  it.each([
    [0.5, 0.5, 0.8],
    [0.3, 0.8, 0.5],
  ])('generates whole counts with that mean queue: mean %f, variance %f, decay %f', (...fields) => {
    const counts = noise(...fields).generate(1e6, seededRandom(1));
    expect(counts.every(Number.isInteger)).toBe(true);
    expectNear(simulateQueue(counts, 1).mean, noise(...fields).queue(1).mean, 0.05);
  });

  it('follows the exact chain down to 1e-9', () => {
    const exact = iteratedQueue(0.5, 0.7, 2);
    const queue = noise(0.5, 0.5, 0.7).queue(2);
    const exactTail = (buffer) => exact.slice(buffer + 1).reduce((sum, chance) => sum + chance);
    expect(exactTail(55)).toBeLessThan(1e-9);
    // The solver's queue is continuous, so it stands halfway along each whole step.
    for (const buffer of [0, 5, 20, 55]) expectNear(queue.tail(buffer + 0.5), exactTail(buffer), 0.3);
  });

  it.each([
    [1, 1.5, 0.7],
    [3, 1, 0.5],
    [1e4, 1e6, 0.9],
    [1e4, 1e8, 0.8],
  ])('matches simulation and is recovered by a fit: mean %f, variance %f, decay %f', (...fields) => {
    const model = noise(...fields);
    const counts = model.generate(3e5, seededRandom(2));
    expectNear(meanOf(counts), model.mean, 0.02);
    for (const lag of [0, 1, 2]) expectNear(covarianceAt(counts, model.mean, lag), model.autocovariance(2)[lag], 0.04);
    const capacity = model.mean + 0.7 * Math.sqrt(model.variance);
    expectNear(model.queue(capacity).mean, simulateQueue(counts, capacity).mean, 0.15);
    const fitted = fittedModel(filteredNoise, counts.subarray(0, 65536));
    for (const buffer of [1, 20].map((deviations) => deviations * Math.sqrt(model.variance))) {
      const needed = simulatedCapacity(model, counts, buffer, 0.001);
      expectNear(modelCapacity(model, buffer, 0.001), needed, 0.07);
      expectNear(modelCapacity(fitted, buffer, 0.001), needed, 0.07);
    }
  });

  it('says why alternating counts do not fit', () => {
    const sample = describeSample(new Float64Array(1024).map((_, slot) => slot % 2));
    expect(filteredNoise.fit(sample).unfit).toContain('negatively correlated');
  });

  it('has sound tails', () => {
    const decay = logUniform(1e-4, 1).map((rest) => Math.max(0, 1 - rest));
    const fields = fc.record({ mean: logUniform(0.01, 1e9), alive: logUniform(0.01, 1e6), decay });
    expectSoundTails(
      filteredNoise,
      fields.map(({ alive, ...rest }) => ({ ...rest, variance: rest.mean ** 2 / alive })),
    );
  });

  it('fits any window safely', () => expectSafeFits(filteredNoise, seededRandom(3)));

  it.each([{ decay: 1 }, { decay: -0.1 }, { variance: 1e-20 }])('refuses %o', (fault) => {
    const { error } = filteredNoise.schema.safeParse({ ...noise(1, 1, 0.5).spec, ...fault });
    expect(error.issues[0].path).toEqual(Object.keys(fault));
  });
});
