import { IANAZone } from 'luxon';
import { z } from 'zod';
import { PRESET_NAMES, PRESETS, ROLES, type Source } from '../ingest/collectors/presets.js';
import { parseRate, parseSlot } from '../units/quantity.js';
import { duration, parsed } from './fields.js';

const names = z.preprocess((value) => (typeof value === 'string' ? [value] : value), z.array(z.string().min(1)));
const roles = [...new Set([...ROLES.counters, ...ROLES.flows])];
const FOREIGN_KEYS = { flows: ['counterBits'], counters: ['samplingRate', 'scaled'] } as const;
/** pmacct by default flushes once a bin, and a bin's last rows come with the next one's first. */
const PAST_A_FLUSH_MS = 15_000;

/** One entry of `bridge.sources`, laid over its preset. */
export function sourceSchema(topic: z.ZodString): z.ZodType<Source> {
  return z
    .strictObject({
      topic,
      preset: z.enum(PRESET_NAMES),
      slot: parsed(parseSlot).refine((ms) => ms >= 10 && Number.isInteger(ms), 'use whole milliseconds, 10ms or more'),
      lateness: duration(100).optional(),
      link: z
        .string()
        .regex(/^([^{}]|\{[^{}]+\})+$/, 'write it like "{device}/{interface}"')
        .default('{device}/{interface}'),
      names: z.record(z.string(), z.string().min(1)).default({}),
      fields: z.strictObject(Object.fromEntries(roles.map((role) => [role, names.optional()]))).default({}),
      timezone: z
        .string()
        .refine((zone) => IANAZone.isValidZone(zone), 'name a zone like UTC or Europe/Paris')
        .optional(),
      samplingRate: z.int().min(1).optional(),
      scaled: z.boolean().optional(),
      counterBits: z.literal([32, 64]).optional(),
      lineRate: parsed(parseRate)
        .refine(({ unit, per }) => unit === 'bytes' && per === 'second', 'write it like 100Mbit/s')
        .optional(),
    })
    .transform((given, context): Source => {
      const preset = PRESETS[given.preset];
      const refuse = (path: string[], message: string): void => context.addIssue({ code: 'custom', path, message });
      const known: readonly string[] = ROLES[preset.kind];
      for (const role of Object.keys(given.fields).filter((each) => !known.includes(each))) {
        refuse(['fields', role], `${given.preset} has only ${known.join(', ')}`);
      }
      for (const key of FOREIGN_KEYS[preset.kind].filter((each) => given[each] !== undefined)) {
        refuse([key], `it does not apply to ${given.preset}`);
      }
      if ((given.counterBits === 32) !== (given.lineRate !== undefined)) {
        refuse(['counterBits'], 'counterBits: 32 and lineRate go together, since a wrap must fit the line rate');
      }
      const lateness =
        given.lateness ?? Math.max(preset.lateness, given.preset === 'pmacct' ? given.slot + PAST_A_FLUSH_MS : 0);
      return { ...preset, ...given, lateness, fields: { ...preset.fields, ...given.fields } };
    });
}
