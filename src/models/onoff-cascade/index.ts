import type { Random } from '../../numeric/random.js';
import type { ModelFamily } from '../model.js';
import { fitCascade } from './fit.js';
import { cascadeQueue } from './queue.js';
import { covarianceExponent, isLongRange, type Source, sourcesOf, sumOver } from './sources.js';
import { type CascadeSpec, schema } from './spec.js';
import { powerLaw } from './time-scales.js';

export type { CascadeSpec } from './spec.js';

const SOURCES_SHOWN = 8;

/** On/off sources, each slower and more rarely on than the one before (Daniëls and Blondia). */
export const onoffCascade: ModelFamily<CascadeSpec> = {
  kind: 'onoff-cascade',
  schema,
  create: (spec) => {
    const { p, scale = 1, base = 0 } = spec;
    const sources = sourcesOf(spec);
    const mean = base + scale * p * sumOver(sources, ({ onShare }) => onShare);
    const variance = scale ** 2 * sumOver(sources, ({ onShare }) => p * onShare * (1 - p * onShare));
    // The paper's (1).
    const covariance = (lag: number): number =>
      (scale * p) ** 2 *
      sumOver(
        sources,
        ({ onShare, startRate, stopRate }) => onShare * (1 - onShare) * (1 - startRate - stopRate) ** lag,
      );
    return {
      spec,
      mean,
      variance,
      // The paper's (6). The formula in its introduction is wrong.
      hurst: isLongRange(spec) ? 1 - covarianceExponent(spec) / 2 : 0.5,
      autocovariance: (maxLag) =>
        new Float64Array(maxLag + 1).map((_, lag) => (lag === 0 ? variance : covariance(lag))),
      generate: (slots, random) => generate(sources, p, slots, random).map((arrivals) => base + scale * arrivals),
      queue: cascadeQueue(spec, mean),
      details: ({ capacity }) => ({
        longRangeDependent: isLongRange(spec),
        idcLimit: isLongRange(spec) ? null : (scale ** 2 * varianceRate(spec, sources)) / mean,
        sourceIdcLimits: sources.slice(0, SOURCES_SHOWN).map((source) => sourceIdcLimit(source, p)),
        ...(spec.sources === undefined &&
          capacity !== null &&
          capacity > mean && { tailExponent: powerLaw(spec, (capacity - base) / scale).exponent }),
      }),
    };
  },
  fit: fitCascade,
};

/** The paper's (8), in arrivals. */
function sourceIdcLimit({ onShare, startRate, stopRate }: Source, p: number): number {
  return 1 - p * onShare + 2 * p * (1 - onShare) * (1 / (startRate + stopRate) - 1);
}

/** The numerator of the paper's (9). Beyond the listed sources its terms fall geometrically, by a / b². */
function varianceRate({ a, b, p, sources: count }: CascadeSpec, sources: Source[]): number {
  const term = (source: Source): number => p * source.onShare * sourceIdcLimit(source, p);
  const unlisted = (count ?? Infinity) - sources.length;
  const ratio = a / b ** 2;
  const rest = ratio === 1 ? unlisted : (ratio * (1 - ratio ** unlisted)) / (1 - ratio);
  return sumOver(sources, term) + rest * term(sources[sources.length - 1]);
}

/** Each source starts in its stationary state, and costs time only while it is on. */
function generate(sources: Source[], p: number, slots: number, random: Random): Float64Array {
  const arrivals = new Float64Array(slots);
  for (const { onShare, startRate, stopRate } of sources) {
    for (let slot = 0, on = random.uniform() < onShare; slot < slots; on = !on) {
      const end = Math.min(slot + Math.ceil(random.exponential() / -Math.log1p(on ? -stopRate : -startRate)), slots);
      for (; on && slot < end; slot++) if (random.uniform() < p) arrivals[slot]++;
      slot = end;
    }
  }
  return arrivals;
}
