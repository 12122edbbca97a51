import fc from 'fast-check';
import { expect, it } from 'vitest';
import { assess } from '../../src/forecast/assess.js';
import { seededRandom } from '../../src/numeric/random.js';
import { describeWindow } from '../../src/stats/describe.js';
import { SETTINGS } from '../forecast/links.js';
import { expectNear } from '../support/expect-near.js';
import { ar1, average, fromSlots } from './sources.js';

const HORIZON = 2048;
// Each horizon has a level of its own, so that none shares the window's mean.
const link = ar1(0.8, seededRandom(1), 9 * HORIZON).map((value, slot) => 50 + value + ((slot >> 11) % 3));
const at = (counts, slot, window, kept?) => describeWindow(counts.slice(slot - window, slot), slot, kept);
const figures = ({ sample }) => ({ ...sample.whole(), quantile: null });

/** Welch's average by its definition, over segments of 512 slots that start at `starts`. */
function welch(counts, starts) {
  const mean = average(counts);
  const taper = fromSlots(512, (slot) => Math.sin((Math.PI * (slot + 0.5)) / 512) ** 2);
  const [cosines, sines] = [Math.cos, Math.sin].map((wave) => fromSlots(512, (step) => wave((Math.PI * step) / 256)));
  const squares = new Float64Array(257);
  for (const start of starts) {
    for (let bin = 0; bin <= 256; bin++) {
      let [real, imaginary] = [0, 0];
      for (let slot = 0; slot < 512; slot++) {
        real += (counts[start + slot] - mean) * taper[slot] * cosines[(bin * slot) % 512];
        imaginary += (counts[start + slot] - mean) * taper[slot] * sines[(bin * slot) % 512];
      }
      squares[bin] += real ** 2 + imaginary ** 2;
    }
  }
  const bands = squares.subarray(1).map((square, band) => square + squares[band]);
  return bands.map((band) => band / average(bands));
}

const every256 = (first, count) => Array.from({ length: count }, (_, step) => first + 256 * step);

it.each([
  ['whole horizons', 8192, 8192, 1, every256(0, 31)],
  ['parts of horizons at both ends', 6500, 5000, 1, [0, ...every256(36, 18), 4488]],
  ['counts of 1e17', 4096, 4096, 1e15, every256(0, 15)],
])('merges the spectrum of its definition from %s', (_, slot, window, scale, starts) => {
  const counts = link.map((count) => scale * count);
  const { spectrum, variance } = at(counts, slot, window).sample;
  const expected = welch(counts.subarray(slot - window, slot), starts);
  spectrum.forEach(({ power }, band) => expectNear(power, 2 * variance * expected[band], 1e-6));
});

it('makes a horizon’s summary once, and keeps only those that a later window holds', () => {
  const first = at(link, 8192, 8192).summaries;
  const next = at(link, 8192 + HORIZON, 8192, first).summaries;
  expect(next.map((summary) => first.indexOf(summary))).toEqual([1, 2, -1]);
  const doctored = first.map((summary) => ({ ...summary, variance: 0 }));
  expect(at(link, 8192 + HORIZON, 8192, doctored).sample.spectrum).not.toEqual(
    at(link, 8192 + HORIZON, 8192).sample.spectrum,
  );
});

it('gives the same bits with summaries kept or made again, also where slots are missing or were revised', () => {
  const revisions = fc.constantFrom(
    (count) => count,
    () => NaN,
    (count) => count * (1 + Number.EPSILON),
    (count) => 2 * count,
  );
  const shape = { window: fc.integer({ min: 2048, max: 9000 }), step: fc.nat(4096), length: fc.nat(2500) };
  const property = fc.property(fc.record(shape), fc.nat(9000), revisions, ({ window, step, length }, from, revise) => {
    const kept = structuredClone(at(link, 9000, window).summaries);
    const revised = link.map((count, slot) => (slot >= from && slot <= from + length ? revise(count) : count));
    const [merged, afresh] = [kept, undefined].map((summaries) => at(revised, 9000 + step, window, summaries));
    expect(figures(merged)).toEqual(figures(afresh));
    expect(merged.summaries).toEqual(afresh.summaries);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

it('describes nothing where no slot was measured', () => {
  expect(describeWindow(new Float64Array(4096).fill(NaN), 4096)).toEqual({ sample: null, summaries: [] });
});

it('gives the same assessment at each boundary whether `assess` is handed its summaries or not', () => {
  const forecastSettings = { ...SETTINGS, window: 7000, horizon: HORIZON, capacity: 55 };
  let last = { record: null, horizonSummaries: [] };
  for (let slot = 7000; slot <= link.length; slot += HORIZON) {
    const job = { counts: link.slice(slot - 7000, slot), slot, forecastSettings, record: last.record, boundary: true };
    last = assess({ ...job, horizonSummaries: last.horizonSummaries });
    expect(last.horizonSummaries.length).toBeGreaterThan(1);
    expect(last).toEqual(assess(job));
  }
});
