import { expect, test } from 'vitest';
import { laplaceContour } from '../../src/numeric/laplace.js';

test.each([2.5, 5, 10])('inverts 1 / (s² + 1) to the sine, at time %d of 10', (time) => {
  const { points, invert } = laplaceContour(10, 96);
  const transform = points.map(([x, y]) => {
    const [real, imaginary] = [x * x - y * y + 1, 2 * x * y];
    return [real, -imaginary].map((part) => part / (real ** 2 + imaginary ** 2));
  });
  expect(invert(transform, time)).toBeCloseTo(Math.sin(time), 6);
});
