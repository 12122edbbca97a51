import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { assess } from '../../../src/forecast/assess.js';
import { leaveOutImpossible } from '../../../src/forecast/port/impossible.js';
import { OFFERED } from '../../../src/forecast/port/port.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { SETTINGS } from '../links.js';

const GIGABIT = 125e6;
const PORT = { ...OFFERED, unit: 'bytes', counted: null };

/** A gigabit link at about a fifth of its capacity, but for `loads`: multiples of the capacity, by slot. */
function link(loads, { slots = 600, slotSeconds = 60, rate = GIGABIT } = {}) {
  const random = seededRandom(1);
  const capacity = rate * slotSeconds;
  const counts = Float64Array.from({ length: slots }, () => capacity * (0.15 + 0.1 * random.uniform()));
  for (const [slot, load] of Object.entries(loads)) counts[slot] = load * capacity;
  return { counts, line: { capacity, slotSeconds } };
}

function leftOut(loads, shape, port, line) {
  const made = link(loads, shape);
  return leaveOutImpossible(made.counts, { ...PORT, ...port }, { ...made.line, ...line }).leftOut.map(
    ({ slot }) => slot,
  );
}

function assessed(loads, counters = {}) {
  const { counts, line } = link(loads);
  const forecastSettings = { ...SETTINGS, ...line, buffer: 1e6, horizon: 128 };
  const job = { counts, port: { ...PORT, counters }, slot: 1600, forecastSettings, record: null, boundary: false };
  return assess(job).assessment;
}

describe('an impossible slot', () => {
  it.each([
    ['alone', { 7: 487 }, [7]],
    ['shared between two slots', { 7: 300, 8: 187 }, [7, 8]],
    ['at either end', { 0: 40, 599: 9000 }, [0, 599]],
    ['beside real overload', { 7: 487, 20: 12, 21: 14, 22: 13 }, [7]],
    ['in an hour of five-minute polls', { 7: 487 }, [7], { slots: 12, slotSeconds: 300 }],
    ['in short slots', { 7: 487 }, [7], { slotSeconds: 0.01 }],
    ['at three times what the port is said to send', { 7: 3 }, [7], {}, { counted: 'sent' }],
    ['past any port, with no capacity', { 7: 9000, 9: 487 }, [7], {}, {}, { capacity: null }],
  ])('is left out %s', (_, loads, slots, shape = {}, port = {}, line = {}) => {
    expect(leftOut(loads, shape, port, line)).toEqual(slots);
  });

  it.each([
    ['a burst up to the line rate', { 7: 0.99 }],
    ['a poll of a port ten times as fast', { 7: 10 }, {}, { sourceCounted: 'sent' }],
    ['overload that lasts', { 7: 50, 8: 50, 9: 50 }],
    ['the top of a rising burst', { 6: 3, 7: 9, 8: 25, 9: 6 }],
    ['a burst that keeps coming', Object.fromEntries(Array.from({ length: 10 }, (_, at) => [50 * at, 50]))],
    ['traffic that is said to be offered', { 7: 487 }, {}, { counted: 'offered' }],
    ['a short burst from a faster port', { 7: 60 }, { slotSeconds: 0.01 }],
    ['a gigabit burst at a megabit shaper', { 7: 990 }, { slotSeconds: 0.01, rate: GIGABIT / 1000 }],
  ])('is not %s', (_, loads, shape = {}, port = {}) => {
    expect(leftOut(loads, shape, port)).toEqual([]);
  });

  it('is named, and the rest is assessed as if it were missing', () => {
    const [faulty, gapped] = [assessed({ 539: 487 }), assessed({ 539: NaN })];
    const [warning, ...others] = faulty.warnings;
    expect(warning.code).toBe('impossible-slot');
    expect(warning.message).toMatch(/^Slot 1540, 1 h before the newest, claims 487 Gbit\/s, on a link of 1 Gbit\/s/);
    expect({ ...faulty, warnings: others }).toEqual(gapped);
  });

  it('gives no all-clear while it could be real', () => {
    const status = (loads) => assessed(loads, { drops: new Float64Array(600) }).verdict.status;
    expect([{ 7: 487 }, { 7: 20 }, { 599: 487 }].map(status)).toEqual(['within-target', 'marginal', 'marginal']);
  });

  it('neither hides its drops nor dilutes the loss', () => {
    const drops = new Float64Array(600);
    drops[598] = 3e6;
    const { verdict, measured } = assessed({ 598: 1e5 }, { drops });
    // 600 slots at a fifth of a gigabit are 6e8 packets of 1,500 bytes.
    expect(measured.lossRatio).toBeCloseTo(3e6 / 6.03e8, 4);
    expect(verdict.status).toBe('at-risk');
  });

  it('is always far above the capacity and all that stays, and the input is not changed', () => {
    const loads = fc.dictionary(fc.nat(59).map(String), fc.constantFrom(NaN, 0, 1, 5, 12, 60, 500, 1e6));
    const property = fc.property(loads, (some) => {
      const { counts, line } = link(some, { slots: 60 });
      const before = counts.slice();
      const possible = leaveOutImpossible(counts, PORT, line);
      const busiest = Math.max(...possible.counts.filter((count) => count >= 0));
      for (const { count } of possible.leftOut)
        expect(count).toBeGreaterThanOrEqual(Math.max(10 * line.capacity, 4 * busiest));
      expect(counts).toEqual(before);
    });
    fc.assert(property, { seed: 1 });
  });
});
