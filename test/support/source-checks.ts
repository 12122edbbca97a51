import { expect } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { expectNear } from './expect-near.js';
import { covarianceAt, fittedModel, meanOf, modelCapacity } from './model-checks.js';
import { simulateQueue } from './simulate-queue.js';

/** Generated traffic has the model's statistics and queue, and a fit to it recovers that queue. */
export function expectRoundTrip(family, spec, { slots, capacity, buffer }) {
  const model = family.create(family.schema.parse({ kind: family.kind, ...spec }));
  const counts = model.generate(slots, seededRandom(1));
  expect(Math.abs(meanOf(counts) - model.mean)).toBeLessThan(0.05 * Math.sqrt(model.variance));
  const covariances = model.autocovariance(10);
  for (const lag of [0, 1, 10]) {
    expect(Math.abs(covarianceAt(counts, model.mean, lag) - covariances[lag])).toBeLessThan(0.05 * model.variance);
  }

  const [solved, seen] = [model.queue(capacity), simulateQueue(counts, capacity, [buffer])];
  expectNear(solved.mean, seen.mean, 0.1);
  expectNear(solved.tail(buffer), seen.tail[0], 0.1);

  const fitted = fittedModel(family, counts);
  expectNear(fitted.queue(capacity).mean, solved.mean, 0.15);
  expectNear(modelCapacity(fitted, buffer, 1e-6), modelCapacity(model, buffer, 1e-6), 0.05);
  return fitted.spec;
}

/** The fields that a family's schema names in refusing a spec. */
export function refusedFields(family, spec) {
  const { error } = family.schema.safeParse({ kind: family.kind, ...spec });
  return error?.issues.map(({ path }) => path.join('.'));
}
