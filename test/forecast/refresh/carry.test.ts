// A carried refresh is held against the whole assessment of the same window, which shares no code with its guard.
import { describe, expect, it } from 'vitest';
import { assess } from '../../../src/forecast/assess.js';
import { OFFERED } from '../../../src/forecast/port/port.js';
import { basisOf, carry } from '../../../src/forecast/refresh/carry.js';
import { newestSlots } from '../../../src/forecast/refresh/observe-newest.js';
import { STATUSES } from '../../../src/forecast/verdict-status.js';
import { seededRandom } from '../../../src/numeric/random.js';
import { SETTINGS, traffic } from '../links.js';

const { window: WINDOW, horizon: HORIZON } = SETTINGS;

/** Gives, for `added` slots after each boundary of a link, the verdict at the boundary and both kinds of refresh. */
function refreshes({ counts, counters = {}, port = () => ({}), changes = () => ({}) }, settings, steps, from = 0) {
  let record = null;
  const jobAt = (slot, boundary, length = WINDOW) => {
    const part = (values) => values.slice(slot - length, slot);
    const columns = Object.fromEntries(Object.entries(counters).map(([name, values]) => [name, part(values)]));
    const forecastSettings = { ...SETTINGS, slotSeconds: 0.01, ...settings, ...changes(slot) };
    return {
      counts: part(counts),
      port: { ...OFFERED, counters: columns, ...port(slot) },
      slot,
      forecastSettings,
      record,
      boundary,
    };
  };
  const all = [];
  for (let slot = WINDOW; slot + steps.at(-1) <= counts.length; slot += HORIZON) {
    const last = assess(jobAt(slot, true));
    record = last.record;
    const basis = JSON.parse(JSON.stringify(basisOf(jobAt(slot, true), last)));
    for (const end of slot < from ? [] : steps.map((added) => slot + added)) {
      const carried = basis && carry(jobAt(end, false, newestSlots({ horizon: HORIZON, slotSeconds: 0.01 })), basis);
      all.push({ before: last.assessment.verdict, carried, whole: assess(jobAt(end, false)).assessment });
    }
  }
  return all;
}

/** A link that was failing or marginal may have recovered. No other verdict may differ. */
function expectAgreement({ before, carried, whole: { verdict, measured } }) {
  expect(carried).toEqual({ recentLossRatio: measured.recentLossRatio });
  const noWorse = before.cause ? STATUSES.slice(STATUSES.indexOf(before.status)) : [before.status];
  expect(noWorse).toContain(verdict.status);
}

const LEVELS = {
  wandering:
    (random, log = 0) =>
    () =>
      Math.exp((log = 0.999 * log + 0.012 * random.normal())),
  stepping:
    (random, level = 1) =>
    () =>
      (level = random.uniform() < 1 / 400 ? Math.exp(0.3 * random.normal()) : level),
  bursty:
    (random, on = false) =>
    () => {
      if (random.uniform() < (on ? 0.1 : 0.002)) on = !on;
      return on ? 1.8 : 1;
    },
  cyclic: () => (slot) => 1 + 0.25 * Math.sin(slot / 500),
};

it('never gives a better verdict than the whole assessment, on links whose verdicts come and go', () => {
  const all = Object.values(LEVELS).flatMap((level, seed) => {
    const counts = traffic(WINDOW + 6 * HORIZON, seed, level(seededRandom(seed + 10)));
    const settings = [{ capacity: 140 }, { capacity: 160 }, { capacity: 190 }, { capacity: 320, target: 1e-5 }];
    return settings.flatMap((each) => refreshes({ counts }, each, [100, 220]));
  });
  // Calm links close to their capacity, whose level rises after a boundary.
  for (const [seed, rise] of [1.02, 1.05, 1.1, 1.15, 1.2, 1.3].entries()) {
    const boundary = WINDOW + HORIZON;
    const counts = traffic(boundary + 220, seed, (slot) => (slot < boundary + 50 ? 1 : rise));
    for (const capacity of [120, 130]) all.push(...refreshes({ counts }, { capacity }, [60, 100, 220], boundary));
  }
  const carried = all.filter((each) => each.carried);
  carried.forEach(expectAgreement);
  const worsened = all.filter(({ before, whole }) => before.status === 'within-target' && whole.verdict.cause);
  expect(worsened.length).toBeGreaterThan(10);
  expect(carried.length).toBeGreaterThan(all.length / 5);
});

describe('100 slots after a boundary of a calm link', () => {
  const [BOUNDARY, END] = [WINDOW + 3 * HORIZON, WINDOW + 3 * HORIZON + 100];
  const calm = () => traffic(END, 1, (slot) => (slot < BOUNDARY ? 1 : 0.95));
  const column = (values) => Object.assign(new Float64Array(END), values);
  const after = (slot, value) => (slot > BOUNDARY ? value : {});
  const refresh = (link, settings) =>
    refreshes({ counts: calm(), ...link }, { capacity: 200, ...settings }, [100], BOUNDARY)[0];

  it.each([
    ['nothing happens', {}],
    ['no drop is counted', { counters: { drops: column({}) } }],
    ['an old drop leaves the window', { counters: { drops: column({ [END - WINDOW - 5]: 3, [END - 500]: 2 }) } }],
    [
      'a watermark is low, and has been higher',
      { counters: { peakBacklog: column({ [END - 500]: 4, [END - 1]: 3 }) } },
    ],
    ['it has no capacity', {}, { capacity: null, buffer: null }],
    ['it is idle', { counts: column({}) }],
  ])('the forecast is carried if %s', (_, link, settings) => expectAgreement(refresh(link, settings)));

  it.each([
    ['one packet is dropped', { counters: { drops: column({ [END - 90]: 1 }) } }],
    ['the port was dropping', { counters: { drops: column({ [BOUNDARY - 1]: 5000 }) } }],
    ['a burst overflows', { counts: calm().fill(300, END - 60, END - 55) }],
    ['traffic surges within the capacity', { counts: calm().fill(140, END - 50) }],
    ['a slot is missing', { counts: calm().fill(NaN, END - 5, END - 4) }],
    ['a watermark is the highest yet', { counters: { peakBacklog: column({ [END - 500]: 2, [END - 1]: 3 }) } }],
    ['the capacity changes', { changes: (slot) => after(slot, { capacity: 400 }) }],
    ['the port goes down', { port: (slot) => after(slot, { down: true }) }],
    ['the source begins to smooth', { port: (slot) => after(slot, { smoothed: true }) }],
    ['an idle link wakes', { counts: column({ [END - 1]: 1 }) }],
    ['it is still warming up', { counts: calm().fill(NaN, 0, END - 550) }],
  ])('the report must be whole if %s', (_, link) => expect(refresh(link).carried).toBe(null));
});
