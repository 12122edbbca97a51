import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/numeric/random.js';
import { describeSample } from '../../src/stats/describe.js';
import { exactFgn } from '../support/exact-fgn.js';
import { expectNear } from '../support/expect-near.js';
import { ar1, codes, fromSlots, lose, shifted, video, white, WINDOW } from './sources.js';

const wave = (slot, period) => Math.sin((2 * Math.PI * slot) / period);
const inNoise = (signal, seed) => white(seededRandom(seed)).map((noise, slot) => noise + signal(slot));
const periodsOf = (counts) => describeSample(counts).periods.map(({ slots }) => slots);

describe('dominant periods', () => {
  it.each([600, 5000, WINDOW])('finds the 12-frame group in %d frames, though its strongest line is at 3', (length) => {
    const { periods, variance } = describeSample(video(0.8, seededRandom(length), length));
    expect(periods.map(({ slots }) => slots)).toEqual([12]);
    // One 9, three 5s and eight 1s have variance 164/12 − (32/12)².
    expectNear(periods[0].share, 6.556 / variance, 0.1);
  });

  it('finds it through loss and a level shift', () => {
    const random = seededRandom(1);
    expect(periodsOf(lose(video(0.8, random), 0.4, random))).toEqual([12]);
    expect(periodsOf(shifted(video(0.8, random), 20, 0.3))).toEqual([12]);
  });

  it.each([2, 2.5, 7.3, 100.7, 150, 1000])('places a period of %d well enough to fold the window on', (period) => {
    const sample = describeSample(inNoise((slot) => wave(slot + period / 4, period), 2));
    expect(sample.periods).toHaveLength(1);
    expect(Math.abs(WINDOW / sample.periods[0].slots - WINDOW / period), 'cycles of slip').toBeLessThan(0.05);
    expect(codes(sample)).toEqual([]);
  });

  it('gives a fundamental that has no line of its own', () => {
    expect(periodsOf(inNoise((slot) => wave(slot, 30) + wave(slot, 20) + wave(slot, 12), 3))).toEqual([60]);
  });

  it.each([37, 500])('gives the fundamental of a pulse every %d slots', (period) => {
    expect(periodsOf(inNoise((slot) => (slot % period === 0 ? 40 : 0), 4))).toEqual([period]);
  });

  it('gives a square wave one period', () => {
    expect(periodsOf(inNoise((slot) => (slot % 200 < 50 ? 5 : 0), 7))).toEqual([200]);
  });

  it('keeps unrelated periods apart, strongest first', () => {
    expect(periodsOf(inNoise((slot) => wave(slot, 7) + 2 * wave(slot, 53), 5))).toEqual([53, 7]);
  });

  it('finds a period with no noise at all', () => {
    expect(periodsOf(fromSlots(3000, (slot) => (slot % 10 < 3 ? 8 : 0)))).toEqual([10]);
  });

  it.each([
    ['white noise', (random) => white(random, 5000)],
    ['AR(1)', (random) => ar1(0.95, random)],
    ['fGn', (random) => exactFgn(0.9, WINDOW, random)],
    ['a level shift', (random) => shifted(white(random), 50, 0.5)],
    ['an outage', (random) => white(random).fill(-50, 2048, 4096)],
    ['a regular loss', (random) => ar1(0.995, random).map((count, slot) => (slot % 10 === 0 ? NaN : count))],
  ])('sees none in %s', (_, source) => {
    const random = seededRandom(6);
    expect(Array.from({ length: 20 }, () => periodsOf(source(random))).flat()).toEqual([]);
  });
});
