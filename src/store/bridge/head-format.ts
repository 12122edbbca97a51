/** The field `head` of a bridge's state, as JSON: how far the topic has been read. Times are epoch milliseconds. */
import { z } from 'zod';
import type { Position } from '../../ingest/collectors/slot-maker.js';
import { readSlotRecord } from '../../ingest/read-record.js';
import { formatSlotRecord, type SlotRecord, splitRecord } from '../../ingest/slot-record.js';

/**
 * The bridge's own version, apart from that of the links' state. Raise it for a change that this release would misread.
 * A key that is added with a default is no such change.
 */
export const BRIDGE_FORMAT = 2;

export interface Head {
  /** What the open slots depend on. */
  preset: string;
  slot: number;
  /** For each partition, the next offset to read. */
  offsets: Map<number, number>;
  position?: Position;
  /** Slots that are closed, and may not have been sent. */
  outbox: SlotRecord[];
}

const headSchema = z.object({
  format: z.literal(BRIDGE_FORMAT),
  preset: z.string(),
  slot: z.number(),
  offsets: z.array(z.tuple([z.int().min(0), z.int().min(0)])).transform((pairs) => new Map(pairs)),
  position: z.object({ listened: z.number(), caughtUpAt: z.number(), work: z.number(), wholeFrom: z.number() }),
  outbox: z.array(z.string().transform((json) => readSlotRecord(JSON.parse(json)))),
});

export function formatHead({ offsets, outbox, ...rest }: Head): string {
  const records = outbox.flatMap(splitRecord).map(formatSlotRecord);
  return JSON.stringify({ format: BRIDGE_FORMAT, ...rest, offsets: [...offsets], outbox: records });
}

/** Throws if it is damaged. */
export function parseHead(json: string): Head {
  return headSchema.parse(JSON.parse(json));
}
