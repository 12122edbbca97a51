import { minimize } from '../../numeric/minimize.js';
import type { Sample } from '../../stats/sample.js';
import { formatNumber } from '../../units/format.js';
import { geometricTotalVariance } from '../geometric-memory.js';
import type { Unfit } from '../model.js';
import { CLEAR_GAIN, fitOctaves, type Octaves, octavesOf, shapeOf, whiteMisfit } from '../octave-fit.js';
import { notArrivals, scaleEntry } from '../work-scale.js';
import { sourcesOf, sumOver } from './sources.js';
import type { CascadeSpec } from './spec.js';

const MOST_SOURCES = 5;
/** The log-likelihood that one more source must gain. */
const SOURCE_COST = 1;
const LOG_B = { least: Math.log(1.06), most: Math.log(12) };
/** The least ratio between the on times of neighbouring sources, as a logarithm. */
const LEAST_LOG_RATIO = Math.log(1.1);
const LEAST_P = 1e-9;
/** The cascade is bounded. Its peak is drawn towards the first quantile of the counts, and must reach the second. */
const PEAK = { sought: 0.999, needed: 0.99 };
/** The mean misfit of an octave that is too much: that of one whose variance is about 3 times the model's. */
const MOST_MISFIT = 0.9;

interface Candidate {
  spec: Required<CascadeSpec>;
  misfit: number;
  cost: number;
}

/**
 * Searches `a` and `b` for the shape of the variance-time curve. Its height and its white part then give `scale` and
 * `p`, and `base` is what is left of the mean. A longer window may have more sources: 3 for 8,192 slots.
 */
export function fitCascade(sample: Sample): CascadeSpec | Unfit {
  const refusal = notArrivals(sample);
  if (refusal) return refusal;
  const octaves = octavesOf(sample);
  const most = Math.min(Math.max(Math.floor(Math.log2(sample.measured) / 3) - 1, 3), MOST_SOURCES);
  let best = search(sample, octaves, most);
  for (let sources = most - 1; sources > 0; sources--) {
    const fewer = search(sample, octaves, sources);
    if (fewer.cost > best.cost + CLEAR_GAIN) break;
    if (fewer.cost < best.cost + SOURCE_COST * (best.spec.sources - sources)) best = fewer;
  }
  const { spec, misfit } = best;
  const white = whiteMisfit(octaves);
  if (white < CLEAR_GAIN + octaves.seen.length)
    return { unfit: 'the variance-time curve is that of uncorrelated counts' };
  if (misfit + CLEAR_GAIN > white || misfit > MOST_MISFIT * octaves.weights.reduce((sum, weight) => sum + weight, 0)) {
    return { unfit: 'no cascade of on/off sources follows the variance-time curve' };
  }
  const [peak, seen] = [peakOf(spec), sample.quantile(PEAK.needed)];
  if (peak < seen - Math.sqrt(sample.variance) / 2) {
    return {
      unfit: `the cascade that follows the variance-time curve peaks at ${formatNumber(peak)}, but 1% of slots reach ${formatNumber(seen)}`,
    };
  }
  const { scale, base, ...shape } = spec;
  return { ...shape, ...scaleEntry(scale), ...(base > 0 && { base }) };
}

function search(sample: Sample, octaves: Octaves, sources: number): Candidate {
  const soughtPeak = sample.quantile(PEAK.sought);
  const tolerance = Math.min(8 / Math.sqrt(sample.measured), 0.1);
  let best: Candidate | undefined;
  const cost = (logRatio: number, logB: number): number => {
    const tried = candidate(sample, octaves, { a: Math.exp(logRatio + logB), b: Math.exp(logB), sources }, soughtPeak);
    if (!best || tried.cost < best.cost) best = tried;
    return tried.cost;
  };
  // The slowest source must come and go within the window.
  const mostLogRatio = Math.log(Math.min(sample.measured / 8, 1e4)) / sources;
  const bestOverB = (logRatio: number): number =>
    minimize((logB) => cost(logRatio, logB), LOG_B.least, LOG_B.most, tolerance).value;
  minimize(bestOverB, LEAST_LOG_RATIO, mostLogRatio, tolerance);
  return best as Candidate;
}

function candidate(
  { mean, variance, skewness }: Sample,
  octaves: Octaves,
  cascade: { a: number; b: number; sources: number },
  soughtPeak: number,
): Candidate {
  const sources = sourcesOf(cascade);
  const shape = shapeOf(octaves, (slots) =>
    sumOver(
      sources,
      ({ onShare, startRate, stopRate }) =>
        onShare * (1 - onShare) * geometricTotalVariance(1 - startRate - stopRate, slots, slots > 1 ? 'even' : 'odd'),
    ),
  );
  const meanOn = sumOver(sources, ({ onShare }) => onShare);
  // The weight is the square of one source's rate while on. A base load must clearly earn its place.
  const bare = fitOctaves(octaves, shape, { weight: (mean / meanOn) ** 2 });
  const free = fitOctaves(octaves, shape, {});
  const based = free.weight > 0 && free.weight < bare.weight && free.misfit + CLEAR_GAIN / 2 < bare.misfit;
  const { noise, weight, misfit } = based ? free : bare;
  const onRate = Math.sqrt(weight);
  const p = Math.max(1 / (1 + noise / (weight * meanOn)), LEAST_P);
  const plain = !based && onRate <= 1 && Math.abs(onRate / p - 1) < 1 / Math.sqrt(octaves.weights[0]);
  const spec = {
    kind: 'onoff-cascade' as const,
    ...cascade,
    p: plain ? onRate : p,
    scale: plain ? 1 : onRate / p,
    base: based ? mean - onRate * meanOn : 0,
  };
  // Quite different cascades share one curve, and not one queue. The marginal tells them apart.
  const chances = sources.map(({ onShare }) => spec.p * onShare);
  const second = chances.reduce((sum, chance) => sum + chance * (1 - chance), 0);
  const third = chances.reduce((sum, chance) => sum + chance * (1 - chance) * (1 - 2 * chance), 0);
  const varianceGap = Math.log((spec.scale ** 2 * second) / variance);
  const skewGap = Math.asinh(third / second ** 1.5) - Math.asinh(skewness ?? 0);
  const shortfall = Math.max(soughtPeak - peakOf(spec), 0) ** 2 / variance;
  const marginal = octaves.weights[0] * (4 * varianceGap ** 2 + skewGap ** 2 + Math.log1p(shortfall) / 4);
  return { spec, misfit, cost: misfit + marginal + (based ? CLEAR_GAIN / 2 : 0) };
}

function peakOf({ base, scale, sources }: Required<CascadeSpec>): number {
  return base + scale * sources;
}
