/**
 * Required capacity beyond the data: forecast from a window of each model's traffic, against what a long simulation of
 * that model needs. Run with `npm run bench -- extrapolation`.
 */
import { assess } from '../src/forecast/assess.js';
import type { TrafficModel } from '../src/models/model.js';
import { modelFromSpec } from '../src/models/spec.js';
import { seededRandom } from '../src/numeric/random.js';
import { needOf } from '../src/forecast/candidates/need.js';

const WINDOW = 16_384;
const TARGET = 1e-5;
const SEEDS = [1, 2, 3, 4, 5, 6, 7];
/** The simulation is 1,024 windows long, so that about 170 of its slots overflow. */
const [STRETCHES, STRETCH_SLOTS] = [16, 2 ** 20];

const frames = (scale: number): number[] => [9, 1, 1, 4, 1, 1, 4, 1, 1, 4, 1, 1].map((rate) => rate * scale);
const tes = (mean: number): object => ({
  kind: 'tes',
  of: 'counts',
  marginal: { kind: 'exponential', mean },
  innovation: { kind: 'uniform', low: -0.2, high: 0.2 },
});

const CASES: [name: string, spec: object, buffer: number][] = [
  ['poisson, small', { kind: 'poisson', rate: 1 }, 10],
  ['poisson, large', { kind: 'poisson', rate: 10_000 }, 200],
  ['mmpp2, small', { kind: 'mmpp2', rates: [0.32, 2.9], alpha: 0.0031, beta: 0.0969 }, 40],
  ['mmpp2, large', { kind: 'mmpp2', rates: [8000, 12_000], alpha: 0.01, beta: 0.04 }, 100_000],
  ['periodic, small', { kind: 'periodic', rates: frames(0.5) }, 10],
  ['periodic, large', { kind: 'periodic', rates: frames(4000) }, 10_000],
  ['filtered-noise, small', { kind: 'filtered-noise', mean: 0.5, variance: 0.5, decay: 0.8 }, 20],
  ['filtered-noise, large', { kind: 'filtered-noise', mean: 10_000, variance: 1e7, decay: 0.8 }, 50_000],
  ['ar1', { kind: 'ar1', mean: 10_000, variance: 4e6, a: 0.9 }, 30_000],
  ['fgn', { kind: 'fgn', mean: 10_000, variance: 4e6, hurst: 0.8 }, 30_000],
  ['onoff-cascade', { kind: 'onoff-cascade', a: 5, b: 2, p: 0.8, sources: 5 }, 20],
  ['tes, small', tes(1), 20],
  ['tes, large', tes(10_000), 200_000],
  ['sessions, small', { kind: 'sessions', sessionRate: 1, packetRate: 2, shape: 1.5, minDuration: 0.5 }, 30],
  ['sessions, large', { kind: 'sessions', sessionRate: 5, packetRate: 200, shape: 1.4, minDuration: 3 }, 30_000],
];

function simulatedNeed(model: TrafficModel, buffer: number): number {
  const counts = new Float64Array(STRETCHES * STRETCH_SLOTS);
  const random = seededRandom(1000);
  for (let start = 0; start < counts.length; start += STRETCH_SLOTS) {
    counts.set(model.generate(STRETCH_SLOTS, random), start);
  }
  return needOf(counts, { buffer, target: TARGET });
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

const rows = CASES.map(([name, spec, buffer]) => {
  const model = modelFromSpec(spec);
  const truth = simulatedNeed(model, buffer);
  const forecastSettings = { slotSeconds: 1, window: WINDOW, horizon: 2048, capacity: null, buffer, target: TARGET };
  const runs = SEEDS.map((seed) => {
    const counts = model.generate(WINDOW, seededRandom(seed));
    const job = {
      counts,
      slot: WINDOW,
      forecastSettings: { ...forecastSettings, confidence: 0.9 },
      record: null,
      boundary: false,
    };
    const { forecast } = assess(job).assessment;
    const [required, safe] = [forecast?.requiredCapacity ?? NaN, forecast?.safeCapacity ?? NaN];
    return { required, safe, replay: needOf(counts, { buffer, target: TARGET }) };
  });
  const ratio = (key: keyof (typeof runs)[0]): number => +(median(runs.map((run) => run[key])) / truth).toFixed(3);
  const row = { required: ratio('required'), safe: ratio('safe'), replay: ratio('replay') };
  return [name, { simulated: +truth.toPrecision(4), ...row }];
});
console.log(
  `Capacity per slot for a target of ${TARGET}, and forecasts from ${WINDOW} slots as ratios to it (medians).`,
);
console.table(Object.fromEntries(rows));
