import { z } from 'zod';
import { formatDuration } from '../units/format.js';
import { InputError } from '../units/input-error.js';
import { parseDuration } from '../units/quantity.js';

/** A field whose `input` has a reader of its own, which throws an {@link InputError}. */
export function read<Input, T>(input: z.ZodType<Input, Input>, reader: (value: Input) => T): z.ZodType<T, Input> {
  return input.transform((value, context) => {
    try {
      return reader(value);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.addIssue(error.message);
      return z.NEVER;
    }
  });
}

/** A field that users type with its unit. A bare number reaches `parse` as text, so that its error says what is due. */
export function parsed<T>(parse: (text: string) => T): z.ZodType<T, string | number> {
  return read(z.union([z.string(), z.number()], 'expected a quantity with its unit'), (value) => parse(String(value)));
}

/** In milliseconds. */
export function duration(leastMs: number): z.ZodType<number, string | number> {
  return parsed(parseDuration).refine((ms) => ms >= leastMs, `must be at least ${formatDuration(leastMs / 1000)}`);
}
