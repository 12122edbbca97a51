import { formatNumber } from '../../units/format.js';
import type { Warning } from '../../units/warning.js';
import { HURST_STEP, type BandPowers, type Bands } from './bands.js';
import { fitNoisyFgn, fitShortMemory } from './noisy-fits.js';
import { atBound, type Scales } from './scales.js';
import type { FgnFit } from './whittle.js';

const NORMAL_95 = 1.96;
/** Differences of log-likelihood: within the first, a fit is as good as the best; beyond the second, clearly better. */
const PLAUSIBLE = NORMAL_95 ** 2 / 2;
const DECISIVE = 3.5;
/** The interval also holds those of this many coarser fits, in which a bias too small to prove would have faded. */
const OCTAVES_CHECKED = 2;
/** In standard errors: with more power than this at the lowest frequencies, short memory is not the whole story. */
const LOW_EXCESS = 3;
/** A claim of an H above this is called into doubt on less evidence. */
const STRONG_MEMORY = 0.65;

export interface Headline {
  value: number;
  /** Values that the interval must hold. */
  reach: number[];
  warnings: Warning[];
}

/**
 * The H of the coarse scales, with an interval that holds every reading of the spectrum that the data allow: fGn at
 * fine and at coarse scales, fGn under white noise, and short memory. `countingNoise` is the most white noise that the
 * counts are suspected of without evidence.
 */
export function headline(bands: Bands, observed: BandPowers, scales: Scales, countingNoise: number): Headline {
  const { fits, settled } = scales;
  const whole = fits[0];
  const reach = [whole, ...fits.slice(settled, settled + OCTAVES_CHECKED + 1)].flatMap(interval);
  let value = fits[settled].hurst;

  const noisy = fitNoisyFgn(bands, observed);
  const bestNoisy = noisy.reduce((best, fit) => (fit.cost < best.cost ? fit : best));
  const longCost = Math.min(whole.cost, bestNoisy.cost);
  const underNoise = bestNoisy.cost < whole.cost - DECISIVE;
  const persistent = underNoise || interval(whole)[0] > 0.5 || interval(fits[settled])[0] > 0.5;
  for (const { hurst, noise, cost } of persistent ? noisy : []) {
    if (cost > longCost + PLAUSIBLE || (!underNoise && noise >= countingNoise)) continue;
    reach.push(hurst - HURST_STEP / 2, hurst + HURST_STEP / 2);
  }
  if (underNoise && bestNoisy.hurst > value && !atBound(bestNoisy.hurst)) value = bestNoisy.hurst;

  const short = fitShortMemory(bands, observed);
  const shortLead = persistent && short.lowExcess < LOW_EXCESS ? longCost - short.cost : -Infinity;
  if (shortLead > -PLAUSIBLE) reach.push(0.5);

  const fades = shortLead > (value > STRONG_MEMORY ? PLAUSIBLE : DECISIVE);
  // The rise at coarse scales is then the short memory's.
  if (fades) value = Math.min(fits[settled].hurst, Math.max(whole.hurst, 0.5));

  const warnings = [];
  const [fine, coarse] = [whole.hurst.toFixed(2), value.toFixed(2)];
  if (fades) {
    const message = `Correlation that fades in about ${formatNumber(short.memory)} slots explains this window better than long memory does, so an H above 0.5 is no evidence of long memory.`;
    warnings.push({ code: 'short-range-correlation', message });
  } else if (settled > 0 && value < whole.hurst - HURST_STEP && whole.hurst > 0.5) {
    const message = `Short-range correlation raises H to ${fine} at fine scales; the headline is the ${coarse} of scales above ${2 ** (settled + 1)} slots.`;
    warnings.push({ code: 'short-range-correlation', message });
  } else if (underNoise || (settled > 0 && fine !== coarse)) {
    const message = `H is ${fine} at fine scales and ${coarse} at coarse ones, so no one fGn describes this window; the interval holds both.`;
    warnings.push({ code: 'scales-disagree', message });
  }
  if (atBound(value)) {
    const meaning = value > 0.5 ? 'the level wanders more than stationary traffic does' : 'the traffic is paced';
    warnings.push({ code: 'hurst-at-bound', message: `H is at the end of its range: ${meaning}.` });
  }
  return { value, reach: [value, ...reach], warnings };
}

/** Heavy tails and a poor fit scatter the bands more than a Gaussian series would, and widen the interval as much. */
function interval({ hurst, error, misfit }: FgnFit): number[] {
  const margin = NORMAL_95 * error * Math.sqrt(Math.max(misfit, 1));
  return [hurst - margin, hurst + margin];
}
