import digamma from '@stdlib/math-base-special-digamma';
import { kernelMemory } from '../../numeric/kernels.js';
import type { Sample } from '../sample.js';
import type { Series } from '../series.js';

/** Daubechies' filters with three vanishing moments: blind to a linear or quadratic trend. */
const SMOOTH = Float64Array.of(
  0.3326705529500826,
  0.8068915093110925,
  0.4598775021184915,
  -0.1350110200102546,
  -0.0854412738820267,
  0.0352262918857095,
);
const TAPS = SMOOTH.length;
const DETAIL = SMOOTH.map((_, tap) => (-1) ** tap * SMOOTH[TAPS - 1 - tap]);
const FEWEST_COEFFICIENTS = 4;
/** The first two octaves of sampled fGn lie off its line; short series cannot spare them. */
const FIRST_OCTAVE = 3;
const FEWEST_OCTAVES = 6;
const FILTERS = Float64Array.of(...SMOOTH, ...DETAIL);

/**
 * H from the slope of the log variance of wavelet coefficients against octave, by the weighted and bias-corrected
 * regression of Veitch and Abry (1999), kept within 0 to 1. Null with fewer than two octaves that vary. Linear time.
 */
export function waveletHurst(
  series: Series,
  semivariogram: Float64Array | null,
): { hurst: number | null; diagram: Sample['waveletDiagram'] } {
  const { length } = series.deviations;
  const variances = semivariogram ? variancesFromPairs(semivariogram) : coefficientVariances(series.deviations);
  const points = [];
  for (let octave = 1, count = nextCount(length); octave <= variances.length; octave++, count = nextCount(count)) {
    const half = (count * series.measured) / length / 2;
    if (2 * half < FEWEST_COEFFICIENTS || variances[octave - 1] <= 1e-20 * series.variance) continue;
    const bias = (digamma(half) - Math.log(half)) / Math.LN2;
    const trigamma = 1 / half + 1 / (2 * half ** 2) + 1 / (6 * half ** 3);
    const logVariance = Math.log2(variances[octave - 1]) - bias;
    points.push({ octave, logVariance, error: Math.sqrt(trigamma) / Math.LN2 });
  }
  if (points.length < 2) return { hurst: null, diagram: points.map((point) => ({ ...point, fitted: null })) };

  const used = points.filter(({ octave }, index) => octave >= FIRST_OCTAVE || points.length - index <= FEWEST_OCTAVES);
  const weighted = (term: (point: (typeof used)[number]) => number): number =>
    used.reduce((sum, point) => sum + term(point) / point.error ** 2, 0);
  const middle = weighted(({ octave }) => octave) / weighted(() => 1);
  const level = weighted(({ logVariance }) => logVariance) / weighted(() => 1);
  const slope =
    weighted(({ octave, logVariance }) => (octave - middle) * logVariance) /
    weighted(({ octave }) => (octave - middle) ** 2);
  return {
    hurst: Math.min(Math.max((slope + 1) / 2, 0), 1),
    diagram: points.map((point) => ({
      fitted: used.includes(point) ? level + slope * (point.octave - middle) : null,
      ...point,
    })),
  };
}

/** How many coefficients of the next octave lie wholly inside `count` values. */
function nextCount(count: number): number {
  return Math.floor((count - TAPS) / 2) + 1;
}

/** Mallat's pyramid. */
function coefficientVariances(deviations: Float64Array): number[] {
  const memory = kernelMemory(deviations.length);
  const [smooth, filters] = [memory.copy(deviations).byteOffset, memory.copy(FILTERS).byteOffset];
  const variances = [];
  for (let count = nextCount(deviations.length); count > 0; count = nextCount(count)) {
    variances.push(memory.kernels.waveletOctave(smooth, count, filters) / count);
  }
  return variances;
}

/**
 * With slots missing no coefficient may be whole, but its variance is still a sum over the semivariogram (Mondal and
 * Percival 2010). The pyramid then runs on lags, with each filter's autocorrelation in the place of the filter.
 */
function variancesFromPairs(semivariogram: Float64Array): number[] {
  const [smoothLags, detailLags] = [SMOOTH, DETAIL].map((filter) =>
    filter.map((_, lag) => filter.subarray(lag).reduce((sum, value, tap) => sum + value * filter[tap], 0)),
  );
  const overLags = (values: Float64Array, lags: Float64Array, at: number): number => {
    let sum = lags[0] * values[at];
    for (let lag = 1; lag < TAPS; lag++) sum += lags[lag] * (values[at + lag] + values[Math.abs(at - lag)]);
    return sum;
  };
  const variances = [];
  for (let values = semivariogram; values.length >= TAPS;) {
    variances.push(-overLags(values, detailLags, 0));
    const coarser = new Float64Array(nextCount(values.length));
    for (let lag = 0; lag < coarser.length; lag++) coarser[lag] = overLags(values, smoothLags, 2 * lag);
    values = coarser;
  }
  return variances;
}
