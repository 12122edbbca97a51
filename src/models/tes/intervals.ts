import type { Random } from '../../numeric/random.js';
import { formatNumber } from '../../units/format.js';
import { InputError } from '../../units/input-error.js';
import type { TrafficModel } from '../model.js';
import { Arrivals } from './arrivals.js';
import type { TesSpec } from './schema.js';
import { Sequence } from './sequence.js';
import { SIMULATED_SLOTS, simulatedQueue } from './simulated-queue.js';

const LISTED_LAGS = 256;
/** Per slot. */
const SERVICE_RATES = [0.001, 0.01, 0.1, 1, 10];
/** About two seconds' worth. */
const SIMULATED_ARRIVALS = 4e7;
/** A minute's worth or two. */
const MOST_ARRIVALS_DRAWN = 1e9;

/** Whether a slot holds so many spells of the process's memory that its count is normal, and all but independent. */
export function countsAreNormal({ settled }: Arrivals): boolean {
  return settled < 1 / 3;
}

/** Traffic whose times between arrivals, in slots, are the TES+ sequence. */
export function intervalsModel(spec: TesSpec): TrafficModel<TesSpec> {
  const scale = spec.scale ?? 1;
  const sequence = new Sequence(spec);
  const arrivals = new Arrivals(sequence);
  const normal = countsAreNormal(arrivals);
  const generate = (slots: number, random: Random): Float64Array =>
    (normal ? normalCounts(arrivals, slots, random) : exactCounts(sequence, arrivals, slots, random)).map(
      (count) => count * scale,
    );
  const affordable = Math.min(SIMULATED_SLOTS, normal ? Infinity : Math.ceil(SIMULATED_ARRIVALS / arrivals.rate));
  let variance: number | undefined;
  return {
    spec,
    mean: arrivals.rate * scale,
    get variance() {
      return (variance ??= arrivals.autocovariance(0)[0] * scale ** 2);
    },
    hurst: 0.5,
    autocovariance: (maxLag) => arrivals.autocovariance(maxLag).map((covariance) => covariance * scale ** 2),
    generate,
    ...(!normal && { drawsPerSlot: arrivals.rate }),
    queue: simulatedQueue(arrivals.rate * scale, (random) => generate(affordable, random)),
    details: ({ times }) => {
      const later = times.map((time) => arrivals.after(time));
      return {
        peakedness: arrivals.peakedness(0),
        peakednessFunction: SERVICE_RATES.map((rate) => ({ serviceRate: rate, value: arrivals.peakedness(rate) })),
        intervals: {
          survival: times.map((time) => sequence.marginal.survival(time)),
          autocorrelation: Array.from(sequence.autocovariance(LISTED_LAGS), (one) => one / sequence.marginal.variance),
          idi: arrivals.idi,
          spectrum: sequence.spectrum(),
          meanCount: later.map((at) => at.meanCount),
          arrivalDensity: later.map((at) => at.arrivalDensity),
          countProbabilities: later.map((at) => at.countProbabilities),
          arrivalTimeDensities: later.map((at) => at.arrivalTimeDensities),
        },
      };
    },
  };
}

/** Arrival by arrival. It starts early enough for slot 0 to be like any other. */
function exactCounts(sequence: Sequence, { settled, rate }: Arrivals, slots: number, random: Random): Float64Array {
  if (slots * rate > MOST_ARRIVALS_DRAWN) {
    throw new InputError(
      `this tes model draws its ${formatNumber(rate)} arrivals a slot one by one, and at most ` +
        `${formatNumber(MOST_ARRIVALS_DRAWN)} in all: ask for at most ${Math.floor(MOST_ARRIVALS_DRAWN / rate)} slots`,
    );
  }
  const counts = new Float64Array(slots);
  const next = sequence.walk(random);
  // Time is counted from the start of the current slot, so that short intervals keep their digits.
  let time = -settled * (1 + random.uniform());
  while (time < 0) time += next();
  for (let slot = 0; slot < slots; slot++, time--) for (; time < 1; time += next()) counts[slot]++;
  return counts;
}

/** What rounding leaves over goes to the next slot, as part of an interval does. */
function normalCounts({ rate, idi }: Arrivals, slots: number, random: Random): Float64Array {
  let owed = random.uniform();
  return new Float64Array(slots).map(() => {
    owed += rate + Math.sqrt(rate * idi) * random.normal();
    const count = Math.max(Math.floor(owed), 0);
    owed -= count;
    return count;
  });
}
