import { minimize, type Minimum } from '../../numeric/minimize.js';
import type { Sample } from '../../stats/sample.js';
import { formatNumber } from '../../units/format.js';
import type { Unfit } from '../model.js';
import { distortionOf, harmonicVariances } from './distortion.js';
import { fitHistogram } from './histogram-fit.js';
import { sinc } from './innovation.js';
import { histogram } from './marginal.js';
import type { TesSpec } from './schema.js';

/** Without stitching the distortion has a jump, so more of its harmonics matter. */
const HARMONICS = { stitched: 16, plain: 48 };
/** The autocorrelation is matched at lags 1, 2, 4, … 256. */
const OCTAVES = 9;
/** Innovations reach this far either way: from a memory of 40,000 slots to none. */
const REACH = { least: 0.002, most: 0.5 };
/** Of the root mean square miss over those lags. */
const LARGEST_MISS = 0.15;
/** The queue of an unstitched process costs ten times as much to solve, so it must cut the miss to this share. */
const DECISIVE = 0.5;

/** The measured histogram, with the stitching, jitter and uniform innovation whose autocorrelation is nearest the measured. */
export function fitTes(sample: Sample): TesSpec | Unfit {
  const measured: number[] = [];
  for (let lag = 1; lag < Math.min(sample.autocorrelation.length, 2 ** OCTAVES); lag *= 2) {
    measured.push(sample.autocorrelation[lag]);
  }
  if (measured.length === 0 || measured.some(Number.isNaN)) {
    return { unfit: 'too few neighbouring slots were measured to give an autocorrelation' };
  }
  const cells = fitHistogram(sample);
  const { pieces, variance } = histogram(cells);
  const sharesAt = (stitching: number, harmonics: number): Float64Array =>
    harmonicVariances(distortionOf(pieces, stitching), harmonics).map((one) => one / variance);
  const stitched = sharesAt(0.5, HARMONICS.stitched);
  const jittered = (jitter: number): Minimum =>
    bestReach(
      stitched.map((share, index) => share * sinc(2 * Math.PI * (index + 1) * jitter) ** 2),
      measured,
    );
  const jitter = Number(minimize((tried) => jittered(tried).value, 0, 0.5, 0.004).at.toFixed(3));
  const usual = { shape: { stitching: 0.5, jitter }, ...jittered(jitter) };
  const plain = { shape: {}, ...bestReach(sharesAt(1, HARMONICS.plain), measured) };
  const best = plain.value < DECISIVE * usual.value ? plain : usual;
  if (!(best.value <= LARGEST_MISS)) {
    return {
      unfit: `the nearest TES process with this histogram misses the autocorrelation by ${formatNumber(best.value)}`,
    };
  }
  const reach = Number(Math.exp(best.at).toPrecision(3));
  return {
    kind: 'tes',
    of: 'counts',
    marginal: { kind: 'histogram', ...cells },
    innovation: { kind: 'uniform', low: -reach, high: reach },
    ...best.shape,
  };
}

/** `at` is the logarithm of the reach. `shares` are those of the variance, by harmonic. */
function bestReach(shares: Float64Array, measured: number[]): Minimum {
  const miss = (logReach: number): number => missOf(shares, Math.exp(logReach), measured);
  return minimize(miss, Math.log(REACH.least), Math.log(REACH.most), 0.01);
}

function missOf(shares: Float64Array, reach: number, measured: number[]): number {
  const misses = measured.slice();
  for (let index = 0; index < shares.length; index++) {
    let factor = sinc(2 * Math.PI * (index + 1) * reach);
    for (let octave = 0; octave < misses.length && Math.abs(factor) > 1e-6; octave++, factor *= factor) {
      misses[octave] -= shares[index] * factor;
    }
  }
  return Math.hypot(...misses) / Math.sqrt(misses.length);
}
