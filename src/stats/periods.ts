import { minimize } from '../numeric/minimize.js';
import { squareAt } from './periodogram.js';
import type { Sample } from './sample.js';
import type { Series } from './series.js';
import type { SpectralLine } from './spectral-lines.js';

const MOST_PERIODS = 5;
const LEAST_SHARE = 0.005;
/** The strongest line is tried as each harmonic up to this, and as a harmonic of the lowest line. */
const HIGHEST_HARMONIC = 64;
/** A fundamental needs lines at this share of its harmonics, up to the highest that has one. */
const LEAST_OCCUPANCY = 1 / 3;
/** In bins: a line's bin is within half of one of its frequency. */
const TOLERANCE = 0.8;

/**
 * Groups the lines of a periodogram of `size` bins into fundamentals, each with the share of all its harmonics. The
 * frequency comes from the strongest harmonic, and a period within three standard errors of a whole number is one.
 * Shares are of `variance`, which may hold a drift that `steady` does not.
 */
export function dominantPeriods(
  steady: Series,
  lines: SpectralLine[],
  size: number,
  variance: number,
): Sample['periods'] {
  const { deviations } = steady;
  const periods = [];
  const total = (group: SpectralLine[]): number => group.reduce((sum, { share }) => sum + share, 0);
  let left = lines;
  for (let round = 0; round < MOST_PERIODS && total(left) >= LEAST_SHARE; round++) {
    const strongest = left.reduce((best, line) => (line.share > best.share ? line : best));
    const peak = peakNear(deviations, strongest.bin, size);
    const { harmonic, members } = bestFamily(peak, left, strongest);
    const slots = (harmonic * size) / peak;
    // Rife and Boorstyn's (1974) bound on the error of a frequency, in bins.
    const error = Math.max(0.39 / Math.sqrt(strongest.prominence), 0.003) * (size / deviations.length);
    const whole = Math.abs((harmonic * size) / Math.round(slots) - peak) <= 3 * error;
    const share = Math.min(total([...members]), 1);
    if (share >= LEAST_SHARE)
      periods.push({ slots: whole ? Math.round(slots) : slots, share: (share * steady.variance) / variance });
    left = left.filter((line) => !members.has(line));
  }
  return periods.sort((one, other) => other.share - one.share);
}

/** Where between the bins the transform is largest. */
function peakNear(deviations: Float64Array, bin: number, size: number): number {
  if (2 * bin === size) return bin;
  return minimize((at) => -squareAt(deviations, at / size), bin - 0.7, Math.min(bin + 0.7, size / 2), 0.002).at;
}

/** The harmonic number for `peak` that explains the most lines, even if the fundamental itself is not among them. */
function bestFamily(
  peak: number,
  lines: SpectralLine[],
  strongest: SpectralLine,
): { harmonic: number; members: Set<SpectralLine> } {
  const harmonics = Array.from({ length: HIGHEST_HARMONIC }, (_, index) => index + 1);
  let best = { harmonic: 1, members: new Set([strongest]) };
  for (const harmonic of [...harmonics, Math.round(peak / lines[0].bin)]) {
    const spacing = peak / harmonic;
    if (harmonic > 1 && spacing < 6 * TOLERANCE) continue;
    const members = lines.filter(({ bin }) => Math.abs(bin - spacing * Math.round(bin / spacing)) <= TOLERANCE);
    const occupied = members.some(
      ({ bin }, index) => index > 0 && bin >= strongest.bin && index + 1 >= LEAST_OCCUPANCY * Math.round(bin / spacing),
    );
    if ((occupied || harmonic === 1) && members.length > best.members.size) {
      best = { harmonic, members: new Set([strongest, ...members]) };
    }
  }
  return best;
}
