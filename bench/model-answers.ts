// What a forecast lists for each fitted model, against the best answer for the same model, which is `solve`'s.
// The windows are those of a link's boundaries, so fits of every age are among them.
//
//   npm run bench -- model-answers [--trace FILE]
import { solutionOf } from '../dist/cli/solution.js';
import { assess } from '../dist/forecast/assess.js';
import { modelFromSpec } from '../dist/models/spec.js';
import { linksOf, mean, WINDOW } from './compute.js';

const [HORIZON, BOUNDARIES, TARGET, LEAST_TAIL] = [2048, 16, 1e-3, 1e-7];

/** By bisection on the best answers, to a part in 10,000. */
function capacityFor(model, buffer, guess) {
  const meets = (capacity) => model.queue(capacity).tail(buffer) <= TARGET;
  let [low, high] = [guess / 1.02, guess * 1.02];
  while (low > model.mean && meets(low)) [low, high] = [low / 1.05, low];
  while (!meets(high)) [low, high] = [high, high * 1.05];
  while (high / low > 1.0001) {
    const middle = (low + high) / 2;
    [low, high] = middle > model.mean && meets(middle) ? [low, middle] : [middle, high];
  }
  return high;
}

const errors = { 'Mean queue': [], [`Tail, above ${LEAST_TAIL}`]: [], 'Required capacity': [] };
const [means, tails, capacities] = Object.values(errors);
const compared = new Set();

function compare(listed, { capacity, buffer }) {
  const key = JSON.stringify(listed.model);
  if (!listed.model || compared.has(key)) return;
  compared.add(key);
  const model = modelFromSpec(listed.model);
  const { queue } = solutionOf(model, { capacity, buffer, times: [] });
  const note = (list, given, best) => list.push({ kind: listed.kind, error: Math.abs(given / best - 1) });
  // A mean far below one slot's service is of no use to anybody, and has no leading digit to compare.
  if (Number.isFinite(queue.mean) && queue.mean > 1e-3 * capacity) note(means, listed.meanQueue, queue.mean);
  if (queue.overflowProbability > LEAST_TAIL) note(tails, listed.overflowProbability, queue.overflowProbability);
  note(capacities, listed.requiredCapacity, capacityFor(model, buffer, listed.requiredCapacity));
}

for (const { counts } of linksOf(WINDOW + BOUNDARIES * HORIZON)) {
  const level = mean(counts.subarray(0, WINDOW));
  const question = { capacity: level / 0.7, buffer: 5 * level, target: TARGET, confidence: 0.9 };
  const forecastSettings = { slotSeconds: 1, window: WINDOW, horizon: HORIZON, ...question };
  let record = null;
  for (let slot = WINDOW; slot < WINDOW + BOUNDARIES * HORIZON; slot += HORIZON) {
    const result = assess({
      counts: counts.subarray(slot - WINDOW, slot),
      slot,
      forecastSettings,
      record,
      boundary: true,
    });
    record = result.record;
    for (const listed of result.assessment.models) compare(listed, forecastSettings);
  }
}

const percent = ({ error }) => `${(100 * error).toPrecision(2)}%`;
const rows = Object.entries(errors).map(([name, list]) => {
  const sorted = list.toSorted((one, other) => one.error - other.error);
  const [most, worst] = [sorted[Math.floor(0.9 * (list.length - 1))], sorted.at(-1)];
  return [
    name,
    { fits: list.length, 'nine in ten are within': percent(most), worst: `${percent(worst)} (${worst.kind})` },
  ];
});
console.table(Object.fromEntries(rows));
