import { hann } from '../hann.js';
import { periodogram, type Periodogram } from '../periodogram.js';
import type { Series } from '../series.js';
import type { SpectralLine } from '../spectral-lines.js';
import { averageBands, type BandPowers, type Bands } from './bands.js';

/** Hann's taper has this mean square, and makes an average of ordinates this much more variable. */
const TAPER_POWER = 3 / 8;
const TAPER_INFLATION = 35 / 18;
/** In cycles a window. */
const LINE_HALF_WIDTH = 3;

/** The band powers of a periodogram as it stands. */
export function bandPowers(bands: Bands, { measured }: Series, { squares, size }: Periodogram): BandPowers {
  return averageBands(bands, squares, measured, measured / size);
}

/** The band powers without the spectral lines. A taper first gathers each line into a few bins, which are left out. */
export function continuum(bands: Bands, series: Series, lines: SpectralLine[]): BandPowers {
  const { deviations, measured } = series;
  const tapered = hann(deviations.length);
  for (let slot = 0; slot < tapered.length; slot++) tapered[slot] *= deviations[slot];
  const { squares, size } = periodogram(tapered);
  for (const { bin, prominence } of lines) {
    // The taper's side lobes fall as the sixth power of the distance.
    const reach = Math.ceil((Math.max(LINE_HALF_WIDTH, Math.min(prominence, 1e9) ** (1 / 6)) * size) / tapered.length);
    squares.fill(NaN, Math.max(bin - reach, 0), bin + reach + 1);
  }
  return averageBands(bands, squares, measured * TAPER_POWER, measured / size / TAPER_INFLATION);
}
