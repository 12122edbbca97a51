import type { BurstSample } from '../forecast/bursts/sample.js';
import {
  byClass,
  CLASS_FIELDS,
  classColumnsOf,
  type ClassColumn,
  type ClassColumns,
} from '../forecast/classes/columns.js';
import { InputError } from '../units/input-error.js';
import type { Warning } from '../units/warning.js';
import { formatPortFacts, type PortFacts } from './port-facts.js';

/** Consecutive slots of one link. NaN is a slot that was not measured. One of `packets` and `bytes` is enough. */
export interface SlotRecord extends ClassColumns {
  link: string;
  /** When the first slot begins, in epoch milliseconds. */
  start: number;
  slotMs: number;
  packets?: Float64Array;
  bytes?: Float64Array;
  /** The packets that the queue discarded in each slot. */
  drops?: Float64Array;
  /** What was queued at each slot's end: bytes if the record has `bytes`, else packets. */
  backlog?: Float64Array;
  /** The most that was queued during each slot, in the unit of `backlog`. */
  peakBacklog?: Float64Array;
  /** The packets that the queue marked as congested. */
  marks?: Float64Array;
  port?: PortFacts;
  /** It stands for the link's bursts from this record on. */
  sample?: BurstSample;
  /** Warnings that only the sender knows of. They stand in the link's reports while these slots are in the window. */
  warnings?: Warning[];
}

/** The fields of a record that hold a value for each slot. */
export const SLOT_FIELDS = [...CLASS_FIELDS, 'marks'] as const;
export type SlotField = (typeof SLOT_FIELDS)[number];
export type Column = SlotField | ClassColumn;
export type SlotValues = Partial<Record<Column, Float64Array>>;

/** Those that are there: the port's own, then its classes'. */
export function columnsOf<Values>(values: Partial<Record<Column, Values>>): Column[] {
  return [...SLOT_FIELDS.filter((name) => values[name] !== undefined), ...classColumnsOf(values)];
}

/** Each column that is there, changed by `change`. */
export function mapSlotValues<From, To>(
  values: Partial<Record<Column, From>>,
  change: (column: From, name: Column) => To,
): Partial<Record<Column, To>> {
  const changed: Partial<Record<Column, To>> = {};
  for (const name of columnsOf(values)) changed[name] = change(values[name] as From, name);
  return changed;
}

/** `parts` are objects, lists and strings, of which a record needs under a thousand. */
export const RECORD_LIMITS = {
  bytes: 4 * 2 ** 20,
  parts: 131_072,
  slots: 262_144,
  nameLength: 256,
  count: 1e18,
  warnings: 8,
};

export const REJECT_REASONS = [
  'json',
  'too-large',
  'link',
  'start',
  'slot-width',
  'counts',
  'future',
  'unit',
  'too-many-links',
  'grid',
  'late',
  'conflict',
  'too-old',
] as const;

/** A record that cannot be used. */
export class BadRecord extends InputError {
  constructor(
    readonly reason: (typeof REJECT_REASONS)[number],
    message: string,
  ) {
    super(message);
  }
}

/** `Array.from` would go through an iterator, which is slower. */
export function listOf(values: Float64Array): number[] {
  const list: number[] = [];
  for (let slot = 0; slot < values.length; slot++) list.push(values[slot]);
  return list;
}

/** JSON writes NaN as null, which is the record's own mark for a slot that was not measured. */
export function formatSlotRecord(record: SlotRecord): string {
  const { link, start, slotMs, port, sample, warnings } = record;
  const lists = mapSlotValues(record, listOf);
  const own = Object.fromEntries(SLOT_FIELDS.map((field) => [field, lists[field]]));
  const classes = classColumnsOf(lists).length > 0 ? Object.fromEntries(byClass(lists)) : undefined;
  return JSON.stringify({
    link,
    start,
    slotMs,
    ...own,
    classes,
    port: port && formatPortFacts(port),
    sample,
    warnings,
  });
}

export function slotCount(record: Pick<SlotRecord, 'packets' | 'bytes'>): number {
  return (record.packets ?? record.bytes)?.length ?? 0;
}

/** The record in pieces of at most this many slots. */
export function cutRecord(record: SlotRecord, slots: number): SlotRecord[] {
  return Array.from({ length: Math.ceil(slotCount(record) / slots) }, (_, piece) => {
    const [first, end] = [piece * slots, (piece + 1) * slots];
    const values = mapSlotValues(record, (field) => field.subarray(first, end));
    return { ...record, ...values, start: record.start + first * record.slotMs };
  });
}

export const SLOTS_A_PIECE = 8192;

/** Cuts a long record into pieces small enough for a Kafka message and for one step of the pipeline. */
export function splitRecord(record: SlotRecord): SlotRecord[] {
  const slots = Math.floor(SLOTS_A_PIECE / (1 + classColumnsOf(record).length / CLASS_FIELDS.length));
  return slotCount(record) <= slots ? [record] : cutRecord(record, slots);
}

/** Producers' clocks differ by seconds. Any further ahead, a record would close slots that are yet to be measured. */
export const MOST_AHEAD_MS = 300_000;

export function checkNotFuture(record: SlotRecord, now: number): void {
  const lastStart = record.start + (slotCount(record) - 1) * record.slotMs;
  if (lastStart <= now + MOST_AHEAD_MS) return;
  const [when, clock] = [lastStart, now].map((time) => new Date(time).toISOString());
  throw new BadRecord(
    'future',
    `its last slot begins at ${when}, more than 5 minutes ahead of this clock, which reads ${clock}; ` +
      "either the sender's clock is fast or this host's is slow",
  );
}
