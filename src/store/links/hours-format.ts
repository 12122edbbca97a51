/** A link's hourly memory as JSON, with its lists of two-byte codes in base64, little-endian. */
import { z } from 'zod';
import { eventLogSchema, NO_EVENTS } from '../../forecast/events/log.js';
import type { HourlyMemory } from '../../forecast/outlook/hourly-memory.js';

const amount = z.number().min(0);
const whole = z.int().min(0);
const codes = z
  .base64()
  .transform((text) => Buffer.from(text, 'base64'))
  .refine((bytes) => bytes.length % 2 === 0, 'half a code')
  .transform((bytes) => new Uint16Array(bytes.length / 2).map((_, index) => bytes.readUInt16LE(2 * index)));

const hoursSchema = z.object({
  needs: codes,
  /** Release 0.1.0 kept no means. */
  means: codes.prefault(''),
  endHour: whole,
  open: z
    .object({
      hour: whole,
      measured: whole,
      mean: amount.nullable().default(null),
      need: amount.nullable(),
      largest: z.array(z.tuple([amount, whole])),
    })
    .nullable(),
  billing: z.object({
    days: codes,
    endDay: whole,
    day: whole,
    samples: codes,
    open: z.object({ sample: whole, total: amount, slots: whole }),
  }),
  events: eventLogSchema.default(NO_EVENTS),
});

function inBase64(values: Uint16Array): string {
  const bytes = Buffer.allocUnsafe(2 * values.length);
  values.forEach((code, index) => bytes.writeUInt16LE(code, 2 * index));
  return bytes.toString('base64');
}

export function formatHours(memory: HourlyMemory): string {
  return JSON.stringify(memory, (_, value: unknown) => (value instanceof Uint16Array ? inBase64(value) : value));
}

export function parseHours(json: string): HourlyMemory {
  return hoursSchema.parse(JSON.parse(json));
}
