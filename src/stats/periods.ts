import { minimize } from '../numeric/minimize.js';
import { squaredTransform } from './periodogram.js';
import type { Sample } from './sample.js';
import type { Series } from './series.js';
import type { SpectralLine } from './spectral-lines.js';

const MOST_PERIODS = 5;
const LEAST_SHARE = 0.005;
/** The lowest of the strong lines is tried as each harmonic up to this. */
const HIGHEST_HARMONIC = 64;
/** A fundamental needs lines at this share of its harmonics, counted up to one of them. */
const LEAST_OCCUPANCY = 1 / 3;
/** In bins. A line's bin is within half of one of its frequency, and the rest is for noise. */
const TOLERANCE = 0.8;
/** A weaker period that goes into a stronger one at most this many times is part of it. */
const MOST_REPEATS = 8;

/** Lines, each with its harmonic number. */
type Family = Map<SpectralLine, number>;

/**
 * Groups the lines of `steady`, from a periodogram of `size` bins, into fundamentals. Each has the share of all its
 * harmonics in `variance`, which may hold a drift that `steady` does not.
 */
export function dominantPeriods(
  steady: Series,
  lines: SpectralLine[],
  size: number,
  variance: number,
): Sample['periods'] {
  const periods: Sample['periods'] = [];
  const total = (group: SpectralLine[]): number => group.reduce((sum, { share }) => sum + share, 0);
  let left = lines;
  if (total(left) < LEAST_SHARE) return periods;
  const squareAt = squaredTransform(steady.deviations);
  for (let round = 0; round < MOST_PERIODS && total(left) >= LEAST_SHARE; round++) {
    const largest = left.reduce((most, { share }) => Math.max(most, share), 0);
    const [anchor] = left.filter(({ share }) => share >= largest / 2);
    const anchorPeak = peakNear(squareAt, anchor.bin, size);
    const family = bestFamily(anchor, anchorPeak, left);
    const slots = periodOf(family, steady.deviations.length, size, (line) =>
      line === anchor ? anchorPeak : peakNear(squareAt, line.bin, size),
    );
    const share = (total([...family.keys()]) * steady.variance) / variance;
    const whole = periods.find((period) => {
      const repeats = Math.round(period.slots / slots);
      return repeats <= MOST_REPEATS && Math.abs(1 / slots - repeats / period.slots) * size <= TOLERANCE;
    });
    if (whole) whole.share = Math.min(whole.share + share, 1);
    else periods.push({ slots, share: Math.min(share, 1) });
    left = left.filter((line) => !family.has(line));
  }
  return periods.filter(({ share }) => share >= LEAST_SHARE).sort((one, other) => other.share - one.share);
}

/** Where between the bins the transform is largest. */
function peakNear(squareAt: (frequency: number) => number, bin: number, size: number): number {
  if (2 * bin === size) return bin;
  return minimize((at) => -squareAt(at / size), bin - 0.7, Math.min(bin + 0.7, size / 2), 0.002).at;
}

/** The reading of `anchor` as a harmonic that explains the most lines, even if the fundamental is not among them. */
function bestFamily(anchor: SpectralLine, peak: number, lines: SpectralLine[]): Family {
  // The spacing is refitted line by line. This is the precision of the refined peak over that of a bin.
  const weight = anchor.prominence / 2;
  let best: Family = new Map([[anchor, 1]]);
  for (let harmonic = 1; harmonic <= Math.min(HIGHEST_HARMONIC, Math.max(peak / (6 * TOLERANCE), 1)); harmonic++) {
    const family: Family = new Map([[anchor, harmonic]]);
    let [products, squares] = [weight * harmonic * peak, weight * harmonic ** 2];
    let occupied = false;
    for (const line of lines) {
      const spacing = products / squares;
      const multiple = Math.round(line.bin / spacing);
      if (line === anchor || Math.abs(line.bin - multiple * spacing) > TOLERANCE) continue;
      family.set(line, multiple);
      products += multiple * line.bin;
      squares += multiple ** 2;
      occupied ||= family.size >= LEAST_OCCUPANCY * Math.max(multiple, harmonic);
    }
    if (occupied && family.size > best.size) best = family;
  }
  return best;
}

/** From the harmonic that fixes it best. A period within three standard errors of a whole number is that number. */
function periodOf(family: Family, length: number, size: number, peakOf: (line: SpectralLine) => number): number {
  // Rife and Boorstyn's (1974) bound on the error of a frequency, in bins, with a floor for the search.
  const error = ({ prominence }: SpectralLine): number =>
    Math.max(0.39 / Math.sqrt(prominence), 0.003) * (size / length);
  const [line, harmonic] = [...family].reduce((best, member) =>
    error(member[0]) / member[1] < error(best[0]) / best[1] ? member : best,
  );
  const peak = peakOf(line);
  const slots = (harmonic * size) / peak;
  return Math.abs((harmonic * size) / Math.round(slots) - peak) <= 3 * error(line) ? Math.round(slots) : slots;
}
