import { poissonCounts } from '../../queue/markov/counts.js';
import { markovQueue } from '../../queue/markov/solve.js';
import type { ModelFamily } from '../model.js';
import { fitPeriodic } from './fit.js';
import { shiftPhase } from './phase-shift.js';
import { type PeriodicSpec, schema } from './spec.js';

export type { PeriodicSpec } from './spec.js';

/** Poisson arrivals whose rate repeats, from a random start (Hajek and He 1998, section III). */
export const periodic: ModelFamily<PeriodicSpec> = {
  kind: 'periodic',
  schema,
  create: (spec) => {
    const { phaseShift, scale = 1 } = spec;
    const rates = phaseShift ? shiftPhase(spec.rates, phaseShift).map((rate) => Math.max(rate, 0)) : spec.rates;
    const period = rates.length;
    const rate = rates.reduce((sum, one) => sum + one, 0) / period;
    const rateCovariance = (lag: number): number =>
      (scale ** 2 * rates.reduce((sum, one, slot) => sum + (one - rate) * (rates[(slot + lag) % period] - rate), 0)) /
      period;
    const variance = rateCovariance(0) + scale ** 2 * rate;
    return {
      spec,
      mean: scale * rate,
      variance,
      hurst: 0.5,
      autocovariance: (maxLag) => {
        const onePeriod = rates.slice(0, maxLag + 1).map((_, lag) => rateCovariance(lag));
        return new Float64Array(maxLag + 1).map((_, lag) => (lag === 0 ? variance : onePeriod[lag % period]));
      },
      generate: (slots, random) => {
        const start = Math.floor(random.uniform() * period);
        return new Float64Array(slots).map((_, slot) => scale * random.poisson(rates[(start + slot) % period]));
      },
      queue: markovQueue((effort) => ({
        phases: rates.map((each) => poissonCounts(each, effort)),
        transitions: period > 1 ? 'cycle' : [[1]],
        scale,
      })),
    };
  },
  fit: fitPeriodic,
};
