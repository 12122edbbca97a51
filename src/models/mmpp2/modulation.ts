import { minimize } from '../../numeric/minimize.js';
import type { BriefSample } from '../../stats/sample.js';
import { geometricTotalVariance } from '../geometric-memory.js';
import { CLEAR_GAIN, fitOctaves, type OctaveFit, octavesOf, shapeOf, whiteMisfit } from '../octave-fit.js';
import { scaleEntry, scaleForNoise } from '../work-scale.js';
import { LEAST_SWITCH, type Mmpp2Spec } from './spec.js';

/** All that a mean and an autocorrelation say of a two-state source: Hajek and He's (2.3), in units of work. */
export interface Modulation {
  mean: number;
  /** The variance of the rate, ψ. */
  rateVariance: number;
  /** The rate's correlation from one slot to the next, λ. */
  decay: number;
  scale: number;
}

const LEAST_DECAY = -0.98;
const LONGEST_MEMORY = 1e6;

/** From the variance-time curve. It keeps to plain counts, and to no correlation, unless the curve clearly differs. */
export function measureModulation(sample: BriefSample): Modulation {
  const { mean, variance, measured } = sample;
  const octaves = octavesOf(sample);
  const decayAt = (logMemory: number): number => Math.max(1 - Math.exp(-logMemory), LEAST_DECAY);
  const fitAt = (logMemory: number): OctaveFit => {
    const decay = decayAt(logMemory);
    const shape = shapeOf(octaves, (slots) => geometricTotalVariance(decay, slots, slots > 1 ? 'even' : 'odd'));
    const [plain, scaled] = [fitOctaves(octaves, shape, { noise: mean }), fitOctaves(octaves, shape, {})];
    return plain.misfit < scaled.misfit + CLEAR_GAIN ? plain : { ...scaled, misfit: scaled.misfit + CLEAR_GAIN };
  };
  const longest = Math.log(Math.min(measured / 4, LONGEST_MEMORY));
  let best = { at: 0, value: Infinity };
  for (let at = -0.5; at < longest; at++) {
    const value = fitAt(at).misfit;
    if (value < best.value) best = { at, value };
  }
  const { at } = minimize(
    (tried) => fitAt(tried).misfit,
    Math.max(best.at - 1, -0.7),
    Math.min(best.at + 1, longest),
    1e-7,
  );
  const { noise, weight, misfit } = fitAt(at);
  if (misfit + CLEAR_GAIN < whiteMisfit(octaves)) {
    return { mean, rateVariance: weight, decay: decayAt(at), scale: scaleForNoise(noise, sample) };
  }
  const scale = scaleForNoise(variance, sample);
  return scale > 1 && variance > mean
    ? { mean, rateVariance: variance - mean, decay: 0, scale: 1 }
    : { mean, rateVariance: 0, decay: 0, scale };
}

/** The least and greatest share of time in the high state that the family allows: Hajek and He's (2.6). */
export function highShareLimits({ mean, rateVariance, decay }: Modulation): { least: number; most: number } {
  return {
    least: Math.max(-decay / (1 - decay), 0),
    most: Math.min(mean ** 2 / (mean ** 2 + rateVariance), 1 / (1 - decay), 1 - 1e-9),
  };
}

/** The source with this modulation that spends `highShare` of its time in the high state: Hajek and He's (2.7). */
export function familyMember({ mean, rateVariance, decay, scale }: Modulation, highShare: number): Mmpp2Spec {
  const odds = highShare / (1 - highShare);
  const chance = (share: number): number => Math.min(Math.max((1 - decay) * share, LEAST_SWITCH), 1);
  return {
    kind: 'mmpp2',
    rates: [
      Math.max(mean - Math.sqrt(rateVariance * odds), 0) / scale,
      (mean + Math.sqrt(rateVariance / odds)) / scale,
    ],
    alpha: chance(highShare),
    beta: chance(1 - highShare),
    ...scaleEntry(scale),
  };
}

/** The rate's skewness: what is left of the counts' third moment after the Poisson noise. */
export function rateSkewness({ mean, rateVariance, scale }: Modulation, { skewness, variance }: BriefSample): number {
  return ((skewness ?? 0) * variance ** 1.5 - 3 * scale * rateVariance - scale ** 2 * mean) / rateVariance ** 1.5;
}
