// A refresh of an 8,192-slot window, in fft.js transforms of 8,192 points: `npm run bench -- refresh [--trace FILE]`.
import FFT from 'fft.js';
import { assess } from '../dist/forecast/assess.js';
import { modelCandidates } from '../dist/forecast/candidates/models.js';
import { FAMILIES } from '../dist/models/families.js';
import { describeSample } from '../dist/stats/describe.js';
import { cpuMs, linksOf, mean, rounded, WINDOW } from './compute.js';

const GOAL = 25;
const [HORIZON, BOUNDARIES, WARM_ROUNDS, ROUNDS, TRANSFORMS] = [2048, 16, 2, 2, 10];

const fft = new FFT(WINDOW);
const [input, output] = [new Float64Array(2 * WINDOW).map(Math.random), new Float64Array(2 * WINDOW)];
const realInput = input.subarray(0, WINDOW);
const repeated = (work) => cpuMs(() => Array.from({ length: TRANSFORMS }, work)) / TRANSFORMS;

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
  let record = null;
  const refresh = (slot, boundary) =>
    assess({ counts: counts.subarray(slot - WINDOW, slot), slot, forecastSettings, record, boundary });
  record = refresh(WINDOW, true).record;
  return Array.from({ length: BOUNDARIES }, (_, step) => {
    const slot = WINDOW + (step + 1) * HORIZON;
    const window = counts.subarray(slot - WINDOW, slot);
    let sample;
    return {
      complex: repeated(() => fft.transform(output, input)),
      real: repeated(() => fft.realTransform(output, realInput)),
      boundary: cpuMs(() => (record = refresh(slot, true).record)),
      between: cpuMs(() => refresh(slot + HORIZON / 2, false)),
      statistics: cpuMs(() => (sample = describeSample(window)).quantile(0.5)),
      fits: cpuMs(() => sample.variance > 0 && FAMILIES.map((family) => family.fit(sample))),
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
  const inTransforms = (kind) => rounded(ms / mean(steps.map((step) => step[kind])));
  return {
    ms: rounded(ms),
    'complex transforms': inTransforms('complex'),
    'real transforms': inTransforms('real'),
    ...goal,
  };
}

const boundary = (step) => step.boundary;
console.table({
  'At a boundary': row(all, boundary, { goal: `at most ${GOAL}` }),
  '  statistics': row(all, (step) => step.statistics),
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
  'Between boundaries, live': row(all, (step) => step.between),
});
