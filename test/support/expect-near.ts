import { expect } from 'vitest';

/** Asserts that `actual` is within a relative `tolerance` of `expected`. */
export function expectNear(actual, expected, tolerance) {
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThanOrEqual(tolerance);
}
