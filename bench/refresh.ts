// A refresh of an 8,192-slot window, in fft.js transforms of 8,192 points: `npm run bench -- refresh [--trace FILE]`.
import { assess } from '../dist/forecast/assess.js';
import { modelCandidates } from '../dist/forecast/candidates/models.js';
import { FAMILIES } from '../dist/models/families.js';
import { describeWindow } from '../dist/stats/describe.js';
import { cpuMs, linksOf, mean, rounded, transformMs, WINDOW } from './compute.js';

/** At about 0.11 ms a transform, this lets one core take a boundary of each of 6,000 links every 20 s. */
const GOAL = 30;
const [HORIZON, BOUNDARIES, WARM_ROUNDS, ROUNDS, TRANSFORMS] = [2048, 32, 2, 1, 10];

/** The milliseconds of each piece of work, at every boundary of a link and half a horizon after it. */
function walk({ counts }, target) {
  const level = mean(counts.subarray(0, WINDOW));
  const forecastSettings = {
    slotSeconds: 0.01,
    window: WINDOW,
    horizon: HORIZON,
    capacity: level / 0.6,
    buffer: 5 * level,
    target,
    confidence: 0.9,
  };
  let last = { record: null };
  const refresh = (slot, boundary) =>
    assess({ ...last, counts: counts.subarray(slot - WINDOW, slot), slot, forecastSettings, boundary });
  last = refresh(WINDOW, true);
  return Array.from({ length: BOUNDARIES }, (_, step) => {
    const slot = WINDOW + (step + 1) * HORIZON;
    const window = counts.subarray(slot - WINDOW, slot);
    const kept = last.horizonSummaries;
    let sample;
    return {
      real: transformMs(TRANSFORMS),
      boundary: cpuMs(() => (last = refresh(slot, true))),
      // A boundary that is assessed again refits nothing, but has no horizon to score either.
      again: cpuMs(() =>
        assess({ counts: window, slot, forecastSettings, record: last.record, horizonSummaries: kept, boundary: true }),
      ),
      between: cpuMs(() => refresh(slot + HORIZON / 2, false)),
      statistics: cpuMs(() => ({ sample } = describeWindow(window, slot, kept)).sample.whole().quantile(0.5)),
      afresh: cpuMs(() => describeWindow(window, slot).sample.whole().quantile(0.5)),
      fits: cpuMs(() => sample.variance > 0 && FAMILIES.map((family) => family.fit(sample.whole()))),
      models: cpuMs(() => modelCandidates(sample, window, forecastSettings)),
    };
  });
}

const links = linksOf(WINDOW + (BOUNDARIES + 1) * HORIZON);
const rounds = (count, target) => Array.from({ length: count }, () => links.map((link) => walk(link, target)));
rounds(WARM_ROUNDS, 1e-3);
const usual = rounds(ROUNDS, 1e-3);
const [all, beyond] = [usual.flat(2), rounds(1, 1e-6).flat(2)];

function row(steps, read, goal = {}) {
  const ms = mean(steps.map(read));
  return { ms: rounded(ms), 'real transforms': rounded(ms / mean(steps.map((step) => step.real))), ...goal };
}

const boundary = (step) => step.boundary;
console.table({
  'At a boundary': row(all, boundary, { goal: `at most ${GOAL}` }),
  '  refits, and scoring the horizon': row(all, (step) => step.boundary - step.again, { goal: 'at most a third' }),
  '  statistics': row(all, (step) => step.statistics),
  '  statistics, with no summary kept': row(all, (step) => step.afresh),
  ...Object.fromEntries(
    links.map(({ name }, link) => [
      `  on ${name}`,
      row(
        usual.flatMap((round) => round[link]),
        boundary,
      ),
    ]),
  ),
  'Fitting every model': row(all, (step) => step.fits),
  'Solving every model': row(all, (step) => step.models - step.fits),
  'At a boundary, target 1e-6': row(beyond, boundary),
  'A whole report between boundaries': row(all, (step) => step.between),
});
