import type { Mmpp2Spec } from './spec.js';

/** Sums over a window, in which each slot counts towards each state by its probability of being in it. */
export interface StateSums {
  /** For the low state and the high one, over the measured slots. */
  slots: [number, number];
  work: [number, number];
  /** The expected number of changes of state, either way. */
  switches: number;
}

/** One slot is never surer evidence than this log-odds, and no chance is nearer to 0 or 1 than `MARGIN`. */
const SUREST = 60;
const MARGIN = 1e-12;
const TABULATED = 256;
const RESCALED_AT = 1e200;

/**
 * The expectation step of Baum and Welch's algorithm: a forward filter, then a backward smoother. An unmeasured slot is
 * no evidence, but the chain still moves. `filtered` is working space as long as the counts. Linear time.
 */
export function expectedSums(counts: Float64Array, spec: Mmpp2Spec, filtered: Float64Array): StateSums {
  const alpha = Math.min(spec.alpha, 1 - MARGIN);
  const beta = Math.min(spec.beta, 1 - MARGIN);
  filter(counts, { ...spec, alpha, beta }, filtered);
  return smooth(counts, alpha, beta, filtered);
}

/** Fills `filtered` with each slot's chance of the high state, given the slots up to it. */
function filter(counts: Float64Array, spec: Mmpp2Spec, filtered: Float64Array): void {
  const { alpha, beta } = spec;
  const [low, high] = spec.rates;
  const slope = Math.log(high / Math.max(low, high * MARGIN)) / (spec.scale ?? 1);
  const odds = (count: number): number => Math.exp(Math.min(Math.max(slope * count - high + low, -SUREST), SUREST));
  const table = new Float64Array(TABULATED).map((_, count) => odds(count));

  // The states' weights are seldom rescaled, so that no slot waits for the division of the one before.
  let lowWeight = beta;
  let highWeight = alpha;
  for (let slot = 0; slot < counts.length; slot++) {
    const count = counts[slot];
    const evidence = (count & (TABULATED - 1)) === count ? table[count | 0] : Number.isNaN(count) ? 1 : odds(count);
    const rising = (alpha * lowWeight + (1 - beta) * highWeight) * evidence;
    lowWeight = (1 - alpha) * lowWeight + beta * highWeight;
    highWeight = rising;
    const total = lowWeight + highWeight;
    filtered[slot] = highWeight / total;
    if (total > RESCALED_AT || total < 1 / RESCALED_AT) {
      lowWeight /= total;
      highWeight /= total;
    }
  }
}

function smooth(counts: Float64Array, alpha: number, beta: number, filtered: Float64Array): StateSums {
  const decay = 1 - alpha - beta;
  let chance = filtered[counts.length - 1];
  let measured = 0;
  let work = 0;
  let highSlots = 0;
  let highWork = 0;
  let switches = 0;
  for (let slot = counts.length - 1; slot >= 0; slot--) {
    if (slot < counts.length - 1) {
      const now = filtered[slot];
      const ahead = alpha + decay * now;
      const inverse = 1 / (ahead * (1 - ahead));
      const rose = chance * ((1 - now) * alpha * (1 - ahead) * inverse);
      const fell = (1 - chance) * (now * beta * ahead * inverse);
      switches += rose + fell;
      chance += fell - rose;
    }
    const count = counts[slot];
    if (Number.isNaN(count)) continue;
    measured++;
    work += count;
    highSlots += chance;
    highWork += chance * count;
  }
  return { slots: [measured - highSlots, highSlots], work: [work - highWork, highWork], switches };
}
