import { z } from 'zod';
import { formatDuration } from '../units/format.js';
import { InputError } from '../units/input-error.js';
import { parseDuration } from '../units/quantity.js';

/** A field that users type with its unit. A bare number reaches `parse` as text, so that its error says what is due. */
export function parsed<T>(parse: (text: string) => T): z.ZodType<T, string | number> {
  return z.union([z.string(), z.number()], 'expected a quantity with its unit').transform((value, context) => {
    try {
      return parse(String(value));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue(error.message);
      return z.NEVER;
    }
  });
}

/** In milliseconds. */
export function duration(leastMs: number): z.ZodType<number, string | number> {
  return parsed(parseDuration).refine((ms) => ms >= leastMs, `must be at least ${formatDuration(leastMs / 1000)}`);
}
