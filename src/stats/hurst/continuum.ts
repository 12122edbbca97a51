import { hann } from '../hann.js';
import { periodogram, type Periodogram } from '../periodogram.js';
import type { Series } from '../series.js';
import type { SpectralLine } from '../spectral-lines.js';
import { averageBands, type BandPowers, type Bands } from './bands.js';

/** Hann's taper has this mean square, and makes an average of ordinates this much more variable. */
const TAPER_POWER = 3 / 8;
const TAPER_INFLATION = 35 / 18;
/** In cycles a window: the least and the most that is left out on each side of a line. */
const LINE_HALF_WIDTH = 3;
const FAR = 24;

/** The band powers of a periodogram as it stands. */
export function bandPowers(bands: Bands, { measured }: Series, { squares, size }: Periodogram): BandPowers {
  return averageBands(bands, squares, measured, measured / size);
}

/** The band powers without the spectral lines. A taper first gathers each line into a few bins, which are left out. */
export function continuum(bands: Bands, series: Series, lines: SpectralLine[]): BandPowers {
  const { deviations, measured } = series;
  const { squares, size } = periodogram(deviations, hann(deviations.length));
  const reaches = lines.map(({ bin, prominence }) => {
    const from = bin + 2 * FAR < squares.length ? bin + FAR : Math.max(bin - 2 * FAR, 0);
    const background = squares.subarray(from, from + FAR).reduce((sum, square) => sum + square / FAR, Number.MIN_VALUE);
    // The taper's side lobes fall as the sixth power of the distance.
    const cycles = Math.max(prominence, squares[bin] / background) ** (1 / 6);
    return Math.ceil((Math.min(Math.max(cycles, LINE_HALF_WIDTH), FAR) * size) / deviations.length);
  });
  lines.forEach(({ bin }, index) => squares.fill(NaN, Math.max(bin - reaches[index], 0), bin + reaches[index] + 1));
  // The taper spreads frequency 0 too.
  squares.fill(NaN, 0, Math.ceil((2 * size) / deviations.length));
  return averageBands(bands, squares, measured * TAPER_POWER, measured / size / TAPER_INFLATION);
}
