import { z } from 'zod';
import { burstSampleSchema } from '../../forecast/bursts/sample.js';
import { SLOT_FIELDS, type Column as Counter } from '../../ingest/slot-record.js';
import { LONGEST_SLOT_MS, SHORTEST_SLOT_MS } from '../../units/quantity.js';
import { BLOCK_SLOTS } from './slot-block.js';
import { isClassColumn } from '../../forecast/classes/columns.js';

/**
 * Format version 2 of a link in its partition's state table:
 *
 * - `link:NAME` is the JSON head below, without the keys that have their defaults.
 * - `track:NAME` is the track record, as `track-format.ts` writes it. It changes only at horizon boundaries.
 * - `hours:NAME` is the hourly memory, as `hours-format.ts` writes it. It is absent until it holds something.
 * - `slots:N:NAME` is block N: slots 256 N to 256 N + 255, as `slot-block.ts` writes them. A checkpoint
 *   writes only the blocks that have new slots.
 * - `packets:N:NAME`, `bytes:N:NAME`, `drops:N:NAME`, `backlog:N:NAME` and `peakBacklog:N:NAME` are the same blocks of
 *   the port's other counters, for those that the head lists, and so is `marks:N:NAME`. A class's are
 *   `drops@CLASS:N:NAME` and so on, with `%` and `:` in its name percent-encoded.
 * - `inbox:END:NAME` is a run of slots that ends before slot number END and has yet to enter the window, as JSON. The
 *   head lists the ends.
 *
 * Version 1 has only the head, the track record and the blocks of slots. Each reader knows its earlier form, and a field
 * takes the new one when it is next written.
 */
const slotNumber = z.int().min(0);
const values = z.array(z.number().min(0).nullable());
const counter = z.custom<Counter>(
  (name) => typeof name === 'string' && (isClassColumn(name) || SLOT_FIELDS.some((field) => field === name)),
);
/** As a slot record has it. */
const port = z.record(z.string(), z.union([z.string(), z.array(z.unknown())]).optional()).optional();

const run = z.object({
  first: z.int(),
  counts: values,
  counters: z.record(z.string(), values.optional()).optional(),
  port,
});
const notices = z.array(z.object({ code: z.string(), message: z.string(), until: z.int() }));
export type SavedRun = z.infer<typeof run>;
export const inboxRunSchema = run.extend({ notices });

export const headSchema = z.object({
  unit: z.enum(['packets', 'bytes']),
  slotMs: z.number().min(SHORTEST_SLOT_MS).max(LONGEST_SLOT_MS),
  origin: z.number(),
  /** The window's slots run from `start` to before `end`. */
  start: slotNumber,
  end: slotNumber,
  measured: slotNumber,
  measuredEnd: slotNumber,
  /** Whether the field of the hourly memory is in use. Without this key, the memory is made from the window. */
  hours: z.boolean().optional(),
  counters: z.array(counter).default([]),
  port,
  capacities: z.array(z.object({ from: z.int(), capacity: z.number().min(0) })).default([]),
  sample: burstSampleSchema.extend({ from: z.int() }).optional(),
  /** The window and horizon of the record that began the history, in slots. */
  suggested: z
    .object({ window: z.int().min(1), horizon: z.int().min(1) })
    .partial()
    .optional(),
  inbox: z.array(slotNumber).default([]),
  atBoundary: z.boolean().default(false),
  held: z.array(run).default([]),
  latest: z.int(),
  notices: notices.default([]),
  /** The JSON of the link's `unconfirmed` record. */
  rival: z.string().nullable().default(null),
  /** When the link's last record arrived, in epoch milliseconds. */
  seenAt: z.number(),
});
export type Head = z.infer<typeof headSchema>;
export type SavedHead = z.input<typeof headSchema>;

/** Beside the links: a JSON list of those that another partition has too. */
export const SHARED_FIELD = 'shared';

export const headField = (link: string): string => `link:${link}`;
export const hoursField = (link: string): string => `hours:${link}`;
export const trackField = (link: string): string => `track:${link}`;
export const inboxField = (link: string, end: number): string => `inbox:${end}:${link}`;
/** The link's own counts, or one of its port's other counters. */
export type Column = 'slots' | Counter;
export const blockField = (link: string, block: number, column: Column = 'slots'): string =>
  `${column.replace(/[%:]/g, encodeURIComponent)}:${block}:${link}`;

export function linkOfField(field: string): string | undefined {
  return /^(?:link|track|hours|[^:]+:\d+):(.+)$/s.exec(field)?.[1];
}

/** The numbers of the blocks that hold the slots from `start` to before `end`. */
export function blocksOf(start: number, end: number): number[] {
  const first = Math.floor(start / BLOCK_SLOTS);
  return Array.from({ length: end > start ? Math.ceil(end / BLOCK_SLOTS) - first : 0 }, (_, index) => first + index);
}
