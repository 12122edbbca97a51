import { formatNumber } from '../../units/format.js';
import type { Warning } from '../../units/warning.js';
import { periodogram, type Periodogram } from '../periodogram.js';
import type { HurstEstimate, Sample } from '../sample.js';
import type { Series } from '../series.js';
import { findLines, type SpectralLine } from '../spectral-lines.js';
import { bandsFor, type BandPowers, type Bands } from './bands.js';
import { bandPowers, continuum } from './continuum.js';
import { driftScore, fitDrift, type Drift } from './drift.js';
import { headline } from './headline.js';
import { fitScales, type Scales } from './scales.js';
import { whittleHurst } from './whittle.js';

/** In standard deviations. A step may choose its place, and so needs more. */
const DRIFT_SCORES = { trend: 4, 'level-shift': 4.5 };
/** With a smaller share of the variance than this, what is left of a series is rounding or leakage. */
const LEAST_RANDOM_SHARE = 1e-8;
/** Whole counts may be Poisson about their rate, which adds white noise of the mean's size; a fit may overshoot it. */
const COUNTING_NOISE = 1.1;
const FAINT_LINES = 0.05;
const FEWEST_ORDINATES = 12;

interface Reading {
  series: Series;
  lines: SpectralLine[];
  observed: BandPowers;
  /** Null where nothing random is left to fit. */
  scales: Scales | null;
}

export interface Memory {
  hurst: HurstEstimate | null;
  /** The series without its trend or level shift, if it has one, and the lines of that. */
  steady: Series;
  lines: SpectralLine[];
  drift?: Sample['drift'];
  warnings: Warning[];
}

/** Takes a trend, a level shift and periods out of a series that varies, and estimates H from what is left. */
export function estimateMemory(series: Series, shared: Periodogram, wavelet: number | null): Memory {
  const window = series.mask && periodogram(series.mask);
  const bands = bandsFor(shared.size, window);
  const floor = LEAST_RANDOM_SHARE * series.variance;
  const plain = read(series, shared, window, bands, floor);
  const { drift, residual } = fitDrift(series);
  const detrended = read(residual, periodogram(residual.deviations), window, bands, floor);
  const drifts = plain.scales !== null && isReal(drift, plain, detrended, shared.size);
  const { series: steady, lines, observed, scales } = drifts ? detrended : plain;
  const found = drifts ? { kind: drift.kind, change: drift.change, slot: series.start + drift.slot } : undefined;
  const warnings = found
    ? [driftWarning(found, `${formatNumber(Math.abs(found.change))} a slot`, `at slot ${found.slot} of the window`)]
    : [];
  if (!scales || wavelet === null) {
    const message = 'The counts follow a fixed pattern with nothing random in it, so they have no Hurst exponent.';
    return { hurst: null, steady, lines, drift: found, warnings: [...warnings, { code: 'deterministic', message }] };
  }

  const countingNoise = series.whole ? COUNTING_NOISE * series.mean : 0;
  const { value, reach, warnings: headlineWarnings } = headline(bands, observed, scales, countingNoise);
  // A drift that may be chance may also be real.
  if (!drifts && detrended.scales) reach.push(detrended.scales.fits[scales.settled]?.hurst ?? value);
  // A step or a strong period misleads the wavelet estimate; without them, its disagreement counts.
  if (!drifts && lines.reduce((sum, { share }) => sum + share, 0) < FAINT_LINES) reach.push(wavelet);
  const [low, high] = [Math.max(Math.min(...reach), 0), Math.min(Math.max(...reach), 1)];
  const whittle = whittleHurst(bands, bandPowers(bands, series, shared));
  return {
    hurst: { value, low, high, whittle, wavelet },
    steady,
    lines,
    drift: found,
    warnings: [...warnings, ...headlineWarnings],
  };
}

function read(series: Series, spectrum: Periodogram, window: Periodogram | null, bands: Bands, floor: number): Reading {
  const lines = series.variance > floor ? findLines(series, spectrum, window) : [];
  const observed = lines.length > 0 ? continuum(bands, series, lines) : bandPowers(bands, series, spectrum);
  const ordinates = observed.weights.reduce((sum, weight) => sum + weight, 0);
  const power = observed.weights.reduce((sum, weight, band) => sum + weight * observed.powers[band], 0);
  const random = ordinates >= FEWEST_ORDINATES && power > floor * ordinates;
  return { series, lines, observed, scales: random ? fitScales(bands, observed) : null };
}

function isReal(drift: Drift, plain: Reading, { series, scales }: Reading, size: number): boolean {
  if (!scales) return true;
  // A wave adds up to its amplitude times its period over π to a running total, which must not count as a drift.
  const amplitude = ({ share }: SpectralLine): number => Math.sqrt(2 * share * plain.series.variance);
  const swing = plain.lines.reduce((sum, line) => sum + (amplitude(line) * size) / line.bin / Math.PI, 0);
  const beyondWaves = 1 - (swing * Math.abs(drift.change)) / drift.explained;
  return beyondWaves * driftScore(drift, series, scales.fits[scales.settled]) > DRIFT_SCORES[drift.kind];
}

/** With the `size` of its change, and the `place` of a shift, in the reader's units. */
export function driftWarning({ kind, change }: Pick<Drift, 'kind' | 'change'>, size: string, place: string): Warning {
  const moves = `The level ${change > 0 ? 'rises' : 'falls'} by ${size}`;
  const when = kind === 'trend' ? 'steadily over the window' : place;
  const message = `${moves} ${when}. The headline H leaves this out; the other statistics do not.`;
  return { code: kind, message };
}
