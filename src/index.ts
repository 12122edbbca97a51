/** The public library: what docs/library.md describes, with checks on what callers pass. Everything is per slot. */
import { WARM_UP_SLOTS } from './forecast/assessment.js';
import { type Ar1Spec, superposeAr1 as superpose } from './models/ar1.js';
import type { FgnSpec } from './models/fgn.js';
import type { FilteredNoiseSpec } from './models/filtered-noise/index.js';
import type { Mmpp2Spec } from './models/mmpp2/index.js';
import type { DetailQuery, TrafficModel, Unfit } from './models/model.js';
import type { CascadeSpec } from './models/onoff-cascade/index.js';
import type { PeriodicSpec } from './models/periodic/index.js';
import { type PhaseShift, shiftPhase as shift } from './models/periodic/phase-shift.js';
import type { PoissonSpec } from './models/poisson.js';
import type { SessionsSpec } from './models/sessions/schema.js';
import { familyOf, modelFromSpec as uncheckedModel, MOST_SLOTS } from './models/spec.js';
import type { TesSpec } from './models/tes/schema.js';
import { type Random, seededRandom as uncheckedRandom } from './numeric/random.js';
import { describeSample } from './stats/describe.js';
import type { Sample } from './stats/sample.js';
import { amount, checked, listOf, positive, whole } from './units/arguments.js';
import { at, InputError } from './units/input-error.js';

export { sessionsPriorityQueue } from './models/sessions/priority.js';
export type { QueueAnswer } from './queue/answer.js';
export { InputError, type Random, type Sample, type Unfit };

export type ModelSpec =
  PoissonSpec | Mmpp2Spec | PeriodicSpec | FilteredNoiseSpec | Ar1Spec | CascadeSpec | TesSpec | SessionsSpec | FgnSpec;

type Specs = { [Spec in ModelSpec as Spec['kind']]: Spec };

/** A stationary source of counts, with its statistics, its generator and its queue. */
export interface Model<Kind extends keyof Specs = keyof Specs> extends TrafficModel<Specs[Kind]> {
  details: (query?: Partial<DetailQuery>) => Record<string, unknown>;
}

/** Oldest first. Null or NaN is a slot that was not measured. */
export type Counts = Iterable<number | null>;

const LARGEST_COUNT = 1e18;

/** The model that a spec states. An invalid spec, or argument of the model, is refused with an {@link InputError}. */
export function modelFromSpec<Kind extends ModelSpec['kind']>(spec: ModelSpec & { kind: Kind }): Model<Kind> {
  const model = uncheckedModel(spec);
  return {
    ...model,
    spec: model.spec as Model<Kind>['spec'],
    autocovariance: (maxLag) => model.autocovariance(whole('maxLag', maxLag, MOST_SLOTS)),
    generate: (slots, random) => {
      if (typeof (random as Partial<Random> | undefined)?.uniform !== 'function') {
        throw new InputError('generate needs the result of seededRandom as its second argument');
      }
      return model.generate(whole('slots', slots, MOST_SLOTS), random);
    },
    queue: (capacity) => {
      const answer = model.queue(positive('capacity', capacity));
      return { ...answer, tail: (buffer) => answer.tail(amount('buffer', buffer)) };
    },
    details: ({ times = [], capacity = null } = {}) => {
      const query = {
        times: listOf('times', times).map((time) => amount('a time', time)),
        capacity: capacity === null ? null : positive('capacity', capacity),
      };
      return model.details?.(query) ?? {};
    },
  };
}

/** Moments, quantiles, autocorrelation, spectrum, variance-time curve, Hurst exponent and peakedness. */
export function describeCounts(counts: Counts): Sample {
  const allowed = (count: number): boolean => Number.isNaN(count) || Math.abs(count) <= LARGEST_COUNT;
  return describeSample(
    Float64Array.from(listOf('counts', counts), (count, slot) =>
      count === null ? NaN : checked(`counts[${slot}]`, count, 'null or a number no larger than 1e18', allowed),
    ),
  );
}

/** The model of this kind that describes the counts, or the reason why none does. */
export function fitModel<Kind extends ModelSpec['kind']>(kind: Kind, counts: Counts): Model<Kind> | Unfit {
  const family = familyOf(kind);
  const sample = describeCounts(counts);
  if (sample.measured < WARM_UP_SLOTS)
    return { unfit: `a fit needs ${WARM_UP_SLOTS} measured slots, not ${sample.measured}` };
  if (sample.variance === 0) return { unfit: 'the counts do not vary' };
  if (sample.counts.some((count) => count < 0) && !(sample.mean > 0 && (kind === 'ar1' || kind === 'fgn'))) {
    return { unfit: 'some counts are negative' };
  }
  const spec = family.fit(sample);
  return 'unfit' in spec ? spec : modelFromSpec<Kind>(spec as ModelSpec & { kind: Kind });
}

/** Random numbers for `generate`. The same seed gives the same draws. */
export function seededRandom(seed: number): Random {
  return uncheckedRandom(whole('seed', seed, Number.MAX_SAFE_INTEGER));
}

/** One AR(1) source with the mean, variance and asymptotic variance rate of these independent sources together. */
export function superposeAr1(sources: readonly Ar1Spec[]): Ar1Spec {
  return superpose(
    listOf('sources', sources).map((source, index) =>
      at(`sources[${index}]`, () => {
        const { spec } = uncheckedModel(source);
        if (spec.kind !== 'ar1') throw new InputError(`kind must be ar1, not ${spec.kind}`);
        return spec as Ar1Spec;
      }),
    ),
  );
}

/** One period of rates with one harmonic turned: the same mean and spectrum, and as a rule another queue. */
export function shiftPhase(rates: number[], phaseShift: PhaseShift): number[] {
  // A missing shift would pass as a spec with none.
  uncheckedModel({ kind: 'periodic', rates, phaseShift: { ...phaseShift } });
  return shift(rates, phaseShift).map((rate) => Math.max(rate, 0));
}
