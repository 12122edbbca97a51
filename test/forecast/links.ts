import { assess } from '../../src/forecast/assess.js';
import { nextBoundary } from '../../src/forecast/schedule.js';
import { FAMILIES } from '../../src/models/families.js';
import { seededRandom } from '../../src/numeric/random.js';
import { simulateQueue } from '../support/simulate-queue.js';

export const SETTINGS = {
  slotSeconds: 1,
  window: 1024,
  horizon: 256,
  capacity: 110,
  buffer: 20,
  target: 0.01,
  confidence: 0.9,
};

/** Poisson counts of mean 100, times a level that may depend on the slot. */
export function traffic(slots, seed, level = () => 1) {
  const random = seededRandom(seed);
  return Float64Array.from({ length: slots }, (_, slot) => random.poisson(100 * level(slot)));
}

/** The assessment at `slot` of a link whose every count is in `counts`. */
export function assessAt(counts, slot, forecastSettings, record = null, boundary = false) {
  const window = counts.slice(Math.max(0, slot - forecastSettings.window), slot);
  const assessed = assess({ counts: window, slot, forecastSettings, record, boundary });
  return { assessment: assessed.assessment, record: assessed.record };
}

/** One look at all of `counts`, as `analyze` takes. */
export function look(counts, changes = {}) {
  return assessAt(counts, counts.length, { ...SETTINGS, window: Math.max(counts.length, 256), ...changes }).assessment;
}

/** The result at every boundary. */
export function walk(counts, forecastSettings = SETTINGS) {
  const steps = [];
  for (
    let slot = nextBoundary(0, forecastSettings);
    slot <= counts.length;
    slot = nextBoundary(slot, forecastSettings)
  ) {
    steps.push({ slot, ...assessAt(counts, slot, forecastSettings, steps.at(-1)?.record ?? null, true) });
  }
  return steps;
}

/** Runs `body` with other families as the candidates: fewer to make a long walk cheap, or a faulty one. */
export function withFamilies(families, body) {
  const all = FAMILIES.splice(0, Infinity, ...families);
  try {
    return body();
  } finally {
    FAMILIES.splice(0, Infinity, ...all);
  }
}

/** The capacity that meets the target, by bisection on Lindley's recursion. */
export function bisectNeed(counts, { buffer, target }) {
  let [low, high] = [0, Math.max(...counts)];
  for (let step = 0; step < 30; step++) {
    const middle = (low + high) / 2;
    if (simulateQueue(counts, middle, [buffer]).tail[0] > target) low = middle;
    else high = middle;
  }
  return high;
}

export const codes = ({ warnings }) => warnings.map(({ code }) => code);
export const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
