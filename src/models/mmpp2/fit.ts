import { workspace } from '../../numeric/workspace.js';
import type { Sample } from '../../stats/sample.js';
import type { Unfit } from '../model.js';
import { MOST_ARRIVALS, notArrivals, scaleEntry, scaleForNoise } from '../work-scale.js';
import { expectedSums, type StateSums } from './baum-welch.js';
import { familyMember, highShareLimits, measureModulation, type Modulation, rateSkewness } from './modulation.js';
import { LEAST_SWITCH, type Mmpp2Spec } from './spec.js';

/** A longer window earns more steps, since its answer can be more precise. */
const STEPS = { least: 5, resumed: 2, most: 30, slotsEach: 4096 };
/** Steps end once no parameter moves by more than this share of its standard error. */
const SETTLED = 0.1;
const FEWEST_SWITCHES = 3;
const LEAST_RATE_SHARE = 0.001;
const space = workspace();

const ONE_STATE: Unfit = {
  unfit: 'the counts show no change of rate beyond Poisson noise, so there is no second state',
};

/** The `last` fit, or else mean, autocorrelation and skewness, give a start, which the likelihood then refines. */
export function fitMmpp2(sample: Sample, last?: Mmpp2Spec): Mmpp2Spec | Unfit {
  const refusal = notArrivals(sample);
  if (refusal) return refusal;
  const modulation = measureModulation(sample);
  if (modulation.rateVariance === 0) return ONE_STATE;
  const { counts } = sample;
  const filtered = space(counts.length);
  // A low rate of 0 is one that the steps could never leave.
  const resumed = last !== undefined && last.rates[0] > 0;
  const steps = Math.min(Math.max(counts.length / STEPS.slotsEach, resumed ? STEPS.resumed : STEPS.least), STEPS.most);
  let spec = resumed ? last : fromMoments(modulation, sample);
  for (let step = 0; step < steps; step++) {
    const sums = expectedSums(counts, spec, filtered);
    if (sums.switches < FEWEST_SWITCHES || Math.min(...sums.slots) < 1) {
      return {
        unfit: `the rate changes fewer than ${FEWEST_SWITCHES} times, too few to tell how long each state lasts`,
      };
    }
    const next = fromSums(sums, sample);
    if (!next) return ONE_STATE;
    const moved = Math.max(Math.abs(next.alpha / spec.alpha - 1), Math.abs(next.beta / spec.beta - 1));
    spec = next;
    if (step > 0 && moved < SETTLED / Math.sqrt(sums.switches)) break;
  }
  return spec;
}

function fromMoments(modulation: Modulation, sample: Sample): Mmpp2Spec {
  const skewness = rateSkewness(modulation, sample);
  const share = (1 - skewness / Math.hypot(skewness, 2)) / 2;
  // A low rate of exactly 0 is one that the likelihood steps could never leave.
  const { most } = highShareLimits(modulation);
  return familyMember(modulation, Math.min(Math.max(share, 10 / sample.measured), 0.99 * most));
}

/** The maximisation step, held to the window's own mean and variance. Null where the states have merged. */
function fromSums({ slots, work, switches }: StateSums, sample: Sample): Mmpp2Spec | null {
  const [low, high] = work.map((total, state) => Math.max(total / slots[state], 0));
  const shares = slots.map((count) => count / sample.measured);
  const rateVariance = shares[0] * shares[1] * (high - low) ** 2;
  if (high <= low || rateVariance < LEAST_RATE_SHARE * sample.variance) return null;
  const scale = Math.max(scaleForNoise(sample.variance - rateVariance, sample), (2 * high) / MOST_ARRIVALS);
  const flow = Math.min(Math.max(switches / 2 / (sample.counts.length - 1), LEAST_SWITCH), ...shares);
  return {
    kind: 'mmpp2',
    rates: [low / scale, high / scale],
    alpha: flow / shares[0],
    beta: flow / shares[1],
    ...scaleEntry(scale),
  };
}
