import type { DetailQuery, ModelSpec, TrafficModel } from '../models/model.js';
import { OVERLOADED, type QueueAnswer } from '../queue/answer.js';
import { queueExceeded } from '../queue/percentile.js';
import { formatNumber } from '../units/format.js';
import type { Warning } from '../units/warning.js';

const LISTED_LAGS = 256;
const LONGEST_TOTAL = 4096;
/** A simulated probability is rough until it rests on this many slots. */
const FEWEST_OVERFLOWS = 1000;

export interface SolveQuestion extends DetailQuery {
  buffer: number | null;
}

/** What `solve` prints: these fields, and the model's own details. JSON writes null for a number that is not finite. */
export interface Solution extends Record<string, unknown> {
  model: ModelSpec;
  mean: number;
  variance: number;
  hurst: number;
  autocorrelation: number[];
  idc: { slots: number; value: number }[];
  queue?: { method: string; mean: number; p99: number; overflowProbability: number | null; resolution?: number };
  warnings: Warning[];
}

export function solutionOf(model: TrafficModel, forecastSettings: SolveQuestion): Solution {
  const { capacity, buffer, times } = forecastSettings;
  const autocovariance = model.autocovariance(LONGEST_TOTAL - 1);
  const answer = capacity === null ? null : model.queue(capacity);
  const solution: Solution = {
    ...model.details?.({ capacity, times }),
    model: model.spec,
    mean: model.mean,
    variance: model.variance,
    hurst: model.hurst,
    autocorrelation: Array.from(autocovariance.subarray(0, LISTED_LAGS + 1), (one) => one / autocovariance[0]),
    idc: dispersion(autocovariance, model.mean),
    ...(answer && {
      queue: {
        method: answer.method,
        mean: answer.mean,
        p99: percentile99(answer),
        overflowProbability: buffer === null ? null : answer.tail(buffer),
        resolution: answer.resolution,
      },
    }),
    warnings: [],
  };
  return { ...solution, warnings: warningsOf(solution, forecastSettings) };
}

function dispersion(autocovariance: Float64Array, mean: number): Solution['idc'] {
  const curve = [];
  for (let slots = 1; slots <= autocovariance.length; slots *= 2) {
    let perSlot = autocovariance[0];
    for (let lag = 1; lag < slots; lag++) perSlot += 2 * (1 - lag / slots) * autocovariance[lag];
    curve.push({ slots, value: Math.max(perSlot, 0) / mean });
  }
  return curve;
}

function percentile99({ tail, mean }: QueueAnswer): number {
  const search = { typical: mean > 0 && mean < Infinity ? mean : 1, longest: 1e300, tolerance: 1e-10 };
  return Number(queueExceeded(tail, 0.01, search).toPrecision(8));
}

function warningsOf(solution: Solution, { capacity, buffer, times }: SolveQuestion): Warning[] {
  const { queue, mean, intervals } = solution;
  const warnings: Warning[] = [];
  const warn = (code: string, message: string): number => warnings.push({ code, message });
  if (queue?.method === OVERLOADED.method) {
    warn(
      'overloaded',
      `The mean of ${formatNumber(mean)} a slot is at or above capacity, so the queue grows without bound.`,
    );
  }
  const unknown = new Set(unknownFields({ ...solution, queue: queue && { mean: queue.mean, p99: queue.p99 } }, ''));
  if (unknown.size > 0) warn('no-value', `Infinite, or beyond what can be worked out: ${[...unknown].join(', ')}.`);
  if (capacity !== null && buffer === null) warn('no-buffer', 'An overflow probability needs --buffer.');
  if (capacity === null && buffer !== null) warn('no-capacity', '--buffer has no effect without --capacity.');
  if (times.length > 0 && !intervals) warn('no-intervals', '--times has no effect: this model has no intervals.');
  if (queue?.resolution && (queue.overflowProbability ?? 1) < FEWEST_OVERFLOWS * queue.resolution) {
    const slots = formatNumber(1 / queue.resolution);
    warn('below-resolution', `Few or none of the ${slots} simulated slots overflowed, so the probability is rough.`);
  }
  return warnings;
}

/** The fields that hold a null or a number that is not finite; a list counts as one field. */
function unknownFields(value: unknown, path: string): string[] {
  if (value === null || (typeof value === 'number' && !Number.isFinite(value))) return [path.slice(1)];
  if (typeof value !== 'object') return [];
  return Object.entries(value).flatMap(([key, inner]) =>
    unknownFields(inner, Array.isArray(value) ? path : `${path}.${key}`),
  );
}
