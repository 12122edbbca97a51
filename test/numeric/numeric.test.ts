import erfc from '@stdlib/math-base-special-erfc';
import fc from 'fast-check';
import FFT from 'fft.js';
import { describe, expect, it } from 'vitest';
import { realTransform, squaredMagnitudes } from '../../src/numeric/fft.js';
import { minimize } from '../../src/numeric/minimize.js';
import { normalQuantile, normalTail } from '../../src/numeric/normal.js';
import { seededRandom } from '../../src/numeric/random.js';
import { findRoot } from '../../src/numeric/root.js';
import { expectNear } from '../support/expect-near.js';

describe('Fourier transforms', () => {
  it('equal the defining sum, with padding', () => {
    const values = fc.array(fc.integer({ min: -99, max: 99 }), { minLength: 1, maxLength: 32 });
    const property = fc.property(values, (series) => {
      squaredMagnitudes(series, 32).forEach((square, bin) => {
        const part = (wave) => series.reduce((sum, value, slot) => sum + value * wave((Math.PI * bin * slot) / 16), 0);
        expect(square).toBeCloseTo(part(Math.cos) ** 2 + part(Math.sin) ** 2, 5);
      });
    });
    fc.assert(property, { seed: 1 });
  });

  it.each([2, 4, 8, 64])('have the real and imaginary parts of the defining sum at size %d', (size) => {
    const values = Array.from({ length: size }, (_, index) => Math.sin(index * index + 1));
    const bins = realTransform(values, size);
    expect(bins).toHaveLength(size + 2);
    bins.forEach((part, index) => {
      const wave = index % 2 === 0 ? Math.cos : Math.sin;
      const angle = (-2 * Math.PI * (index >> 1)) / size;
      expect(part).toBeCloseTo(
        values.reduce((sum, value, slot) => sum + value * wave(angle * slot), 0),
        12,
      );
    });
  });

  it.each([4, 5, 6, 7, 10, 13, 16, 17])("equal fft.js's complex transform at size 2 ** %d", (power) => {
    const size = 2 ** power;
    const random = seededRandom(power);
    const values = Float64Array.from({ length: size - 3 }, () => random.poisson(5) - 5);
    const taper = values.map((_, slot) => slot / size);
    const library = (series) => {
      const [transformer, bins] = [new FFT(size), new Array(2 * size)];
      transformer.transform(bins, transformer.toComplexArray([...series, 0, 0, 0]));
      return bins;
    };
    const worst = (found, expected) =>
      found.reduce((most, each, at) => Math.max(most, Math.abs(each - expected(at))), 0);
    const [plain, tapered] = [library(values), library(values.map((value, slot) => value * taper[slot]))];
    expect(worst(realTransform(values, size), (part) => plain[part])).toBeLessThan(1e-9);
    const square = (bin) => tapered[2 * bin] ** 2 + tapered[2 * bin + 1] ** 2;
    expect(worst(squaredMagnitudes(values, size, taper), square)).toBeLessThan(1e-10 * size);
  });
});

describe('findRoot', () => {
  it('finds a cube root in few steps', () => {
    let calls = 0;
    expect(findRoot((x) => (calls++, x ** 3 - 2), 0, 4, 1e-12)).toBeCloseTo(Math.cbrt(2), 11);
    expect(calls).toBeLessThan(15);
  });

  it('copes with steps, infinite values and no change of sign', () => {
    expect(findRoot((x) => (x < 0.3 ? 1 : -Infinity), 0, 1, 1e-9)).toBeCloseTo(0.3, 8);
    expect(findRoot((x) => x + 1, 0, 1, 1e-9)).toBe(0);
  });
});

describe('minimize', () => {
  it('finds the minimum of x log x at 1/e in few steps', () => {
    let calls = 0;
    expect(minimize((x) => (calls++, x * Math.log(x)), 0, 2, 1e-6).at).toBeCloseTo(1 / Math.E, 5);
    expect(calls).toBeLessThan(16);
  });

  it('finds a kink anywhere, ends included', () => {
    const property = fc.property(fc.double({ min: 0, max: 1, noNaN: true }), (kink) => {
      expect(minimize((x) => Math.abs(x - kink), 0, 1, 1e-6).at).toBeCloseTo(kink, 5);
    });
    fc.assert(property, { seed: 1 });
  });
});

it('matches the normal tables', () => {
  expectNear(normalTail(6), 9.86587645e-10, 1e-8);
  expectNear(normalQuantile(0.975), 1.959963985, 1e-9);
});

describe('seededRandom', () => {
  it('repeats for a seed, and differs between neighbours', () => {
    expect(seededRandom(7).uniform()).toBe(seededRandom(7).uniform());
    expect(seededRandom(7).uniform()).not.toBe(seededRandom(8).uniform());
  });

  it.each([0.5, 40, 1e9])('draws Poisson counts with mean and variance %d', (rate) => {
    const random = seededRandom(1);
    const draws = Array.from({ length: 40_000 }, () => random.poisson(rate));
    expectNear(draws.reduce((sum, draw) => sum + draw) / draws.length, rate, 0.02);
    expectNear(draws.reduce((sum, draw) => sum + (draw - rate) ** 2, 0) / draws.length, rate, 0.03);
  });
});

it('normalTail keeps the digits of the library’s erfc between its nodes', () => {
  for (let value = -9; value < 37.4; value += 0.0371)
    expectNear(normalTail(value), erfc(value / Math.SQRT2) / 2, 1e-12);
});
