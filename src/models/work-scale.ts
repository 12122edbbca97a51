import { z } from 'zod';
import type { BriefSample } from '../stats/sample.js';
import type { Unfit } from './model.js';

/** Arrivals a slot. Beyond this a double cannot tell one count from the next. */
export const MOST_ARRIVALS = 1e15;
export const rateField = z.number().min(0).max(MOST_ARRIVALS);
/** Work per arrival. */
export const scaleField = z.number().min(1e-30).max(1e30).optional();

/** A fitted scale is at least this share of the mean, so that nearly constant counts are not too many arrivals. */
const LEAST_SCALE = 1e-12;
const STANDARD_ERRORS = 3;

/** The work per arrival at which Poisson noise has this variance: 1 wherever the window cannot tell it from 1. */
export function scaleForNoise(noiseVariance: number, { mean, measured }: BriefSample): number {
  const scale = noiseVariance / mean;
  return Math.abs(scale - 1) < STANDARD_ERRORS * Math.sqrt(2 / measured) ? 1 : Math.max(scale, LEAST_SCALE * mean);
}

/** The `scale` of a fitted spec, which is left out where it is 1. */
export function scaleEntry(scale: number): { scale?: number } {
  return scale === 1 ? {} : { scale };
}

/** Why these cannot be counts of arrivals, if they cannot. */
export function notArrivals({ mean }: BriefSample): Unfit | null {
  return mean >= 1e-15 && mean <= 1e24 ? null : { unfit: 'the mean count is not between 1e-15 and 1e24' };
}
