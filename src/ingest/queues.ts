import { asColumns, type ClassCounters, MOST_CLASSES } from '../forecast/classes/columns.js';
import { withClassTotals } from './class-totals.js';
import type { SlotField, SlotValues } from './slot-record.js';

/** What a port's queues add to its own counters. */
const QUEUE_FIELDS = ['drops', 'backlog', 'peakBacklog', 'marks'] as const;

/** One queue's slots, or those of all a port's queues as one. */
export type QueueValues = Pick<SlotValues, SlotField>;

/** Joins lists slot by slot. A slot is missing only where all of them miss it. */
function joinKnown(lists: Float64Array[], join: (one: number, other: number) => number): Float64Array | undefined {
  if (lists.length === 0) return undefined;
  return lists.reduce((all, next) =>
    all.map((one, slot) => (Number.isNaN(one) ? next[slot] : Number.isNaN(next[slot]) ? one : join(one, next[slot]))),
  );
}

/** A port's queues as one. Their peaks need not have come at once, so the sum of those errs high. */
export function sumQueues(queues: Iterable<QueueValues>): QueueValues {
  const [all, sums]: [QueueValues[], QueueValues] = [[...queues], {}];
  for (const field of QUEUE_FIELDS) {
    const lists = all.flatMap((queue) => queue[field] ?? []);
    if (lists.length > 0) sums[field] = joinKnown(lists, (one, other) => one + other);
  }
  return sums;
}

/**
 * A port's drops, from its own counter and its queues'. Devices differ in whether the one includes the other, so the
 * larger is taken. Where the port's counter is `partial`, it alone does not measure a slot.
 */
export function portDrops(
  own: Float64Array | undefined,
  queued: Float64Array | undefined,
  partial: boolean,
): Float64Array | undefined {
  if (!own || !queued) return own ?? queued;
  return partial ? queued.map((count, slot) => Math.max(count, own[slot] || 0)) : joinKnown([own, queued], Math.max);
}

/** A class's name from a device's name for its queue. */
export const className = (queue: string): string => queue.replace(/[\p{Cc}\p{Cs}\uFFFD]/gu, ' ').slice(0, 64) || '0';

/**
 * The queues whose traffic is counted as classes, with the port's traffic as their sum. There are none unless there
 * are several, and not too many: the queues then count as one.
 */
export function queueClasses(queues: Map<string, QueueValues>): SlotValues {
  const counted = [...queues].filter(([, { bytes, packets }]) => bytes ?? packets);
  // Depths are in bytes, which a class with only packets would misread.
  const classes = counted.map(([name, queue]): [string, ClassCounters] => [
    name,
    queue.bytes ? queue : { packets: queue.packets, drops: queue.drops },
  ]);
  const { bytes, packets } = withClassTotals(classes);
  return { bytes, packets, ...(classes.length > 1 && classes.length <= MOST_CLASSES && asColumns(classes)) };
}
