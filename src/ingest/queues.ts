import type { SlotValues } from './slot-record.js';

export const QUEUE_FIELDS = ['drops', 'backlog', 'peakBacklog'] as const;
export type QueueField = (typeof QUEUE_FIELDS)[number];

/** One queue's slots, or those of all a port's queues as one. */
export type QueueValues = Pick<SlotValues, QueueField>;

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
