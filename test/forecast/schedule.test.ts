import { expect, it } from 'vitest';
import { nextBoundary } from '../../src/forecast/schedule.js';

it.each([
  [0, 8192, 2048, 2048],
  [2047, 8192, 2048, 2048],
  [2048, 8192, 2048, 4096],
  [100_000, 8192, 2048, 100_352],
  [0, 1000, 300, 700],
  [0, 100, 100, 600],
  [0, 5_000_000, 2048, 5_000_000 - 3 * 2048],
])('after slot %d, with window %d and horizon %d, the next boundary is %d', (slot, window, horizon, boundary) => {
  expect(nextBoundary(slot, { window, horizon })).toBe(boundary);
});
