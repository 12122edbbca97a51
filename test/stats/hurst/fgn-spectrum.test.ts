import { expect, it } from 'vitest';
import { fgnSpectrum } from '../../../src/stats/hurst/fgn-spectrum.js';
import { average, fromSlots } from '../sources.js';

it.each([0.1, 0.5, 0.7, 0.95])('gives the difference of neighbours its variance in closed form at H %d', (hurst) => {
  const frequencies = fromSlots(2000, (index) => (index + 0.5) / 4000);
  const spectrum = fgnSpectrum(hurst, frequencies);
  const differenced = spectrum.map((power, index) => 4 * Math.sin(Math.PI * frequencies[index]) ** 2 * power);
  expect(average(differenced)).toBeCloseTo(4 - 4 ** hurst, 3);
});
