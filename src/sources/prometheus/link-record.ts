import type { Direction } from '../../ingest/collectors/link-name.js';
import { partialDropsWarning, sentPackets } from '../../ingest/counter-names.js';
import { portDrops, queueClasses, sumQueues } from '../../ingest/queues.js';
import { mapSlotValues, RECORD_LIMITS, type SlotRecord } from '../../ingest/slot-record.js';
import { coarseCounterWarning, type CounterRules, discardRules, FAILED_POLLS } from '../../ingest/slots/counter.js';
import type { Warning } from '../../units/warning.js';
import type { Polls } from './client.js';
import type { Exporter } from './exporters.js';
import { pollSlots, slotsEnd } from './poll-slots.js';
import { type QueuePolls, queueSlots } from './queue-slots.js';
import { fillIn, newestOf, pollsOf, type Scrape } from './scrapes.js';

/** In slots: a job that is further behind the others than this is not waited for. */
const PATIENCE = 2.5;

export interface LinkSlots extends Omit<SlotRecord, 'link' | 'port'> {
  bytes: Float64Array;
}

interface PolledLink {
  exporter: Exporter;
  direction: Direction;
  slotMs: number;
  linux: boolean;
}

/** The times of the polls that found a port's counters cleared. Those that were low may have passed their old values. */
function resetsOf(scrape: Scrape, { exporter, direction }: PolledLink): Set<number> {
  const where = (polls: Polls | undefined, test: (value: number, before: number) => boolean): number[] =>
    polls?.times.filter((_, poll) => poll > 0 && test(polls.values[poll], polls.values[poll - 1])) ?? [];
  return new Set([
    ...where(scrape.get(exporter.counters[direction].bytes), (value, before) => value < before),
    ...where(scrape.get(exporter.discontinuity ?? ''), (value, before) => value !== before),
  ]);
}

export const lastKnown = (values: Float64Array | undefined): number =>
  values?.findLastIndex((count) => !Number.isNaN(count)) ?? -1;

/**
 * One direction's slots from number `first`, up to the last that has a count or drops and can no longer change;
 * undefined with none.
 */
export function linkSlots(
  scrapes: Scrape[],
  queues: QueuePolls[],
  link: PolledLink,
  first: number,
): LinkSlots | undefined {
  const { exporter, direction, slotMs, linux } = link;
  const names = exporter.counters[direction];
  const newest = newestOf(pollsOf(scrapes, names.bytes));
  const isCurrent = (polls: Polls): boolean => newestOf([polls]) >= newest - PATIENCE * slotMs;
  const awaited = [names.bytes, names.packets[0], names.drops]
    .flatMap((metric) => pollsOf(scrapes, metric))
    .concat(queues.flatMap(({ polls }) => polls))
    .filter(isCurrent);
  const end = slotsEnd(Math.min(newest, ...awaited.map((polls) => newestOf([polls]))), slotMs);
  if (end <= first) return undefined;

  const warnings: Warning[] = queues.flatMap(({ warning }) => warning ?? []).slice(0, 1);
  const resets = scrapes.map((scrape) => resetsOf(scrape, link));
  const read = (metric: string, rules: CounterRules = { pollMs: slotMs }): Float64Array | undefined => {
    const readings = scrapes.flatMap((scrape, at) =>
      pollsOf([scrape], metric).map((polls) => pollSlots(polls, rules, first, end, resets[at])),
    );
    if (readings.length === 0) return undefined;
    const coarse = metric === names.bytes && coarseCounterWarning(readings[0].counter, slotMs, slotMs);
    if (coarse) warnings.push(coarse);
    return readings.map(({ counts }) => counts).reduce(fillIn);
  };
  const [bytes, discards] = [
    read(names.bytes, { pollMs: slotMs, failedPolls: FAILED_POLLS }),
    read(names.drops, discardRules(slotMs)),
  ];
  if (!bytes) return undefined;
  const [unicast, ...others] = names.packets.map((metric) => read(metric));
  const counted = unicast?.map((count, slot) => others.reduce((sum, more) => sum + (more?.[slot] || 0), count));
  const packets = counted && !linux ? sentPackets(names.packets[0], counted, discards) : counted;

  const packetSize = (slot: number): number => bytes[slot] / (packets?.[slot] ?? NaN);
  const byQueue = queueSlots(queues, { slotMs, first, end, packetSize });
  const queued = sumQueues(byQueue.values());
  const seesQueue = queues.some(({ field, polls }) => field === 'drops' && polls.some(isCurrent));
  const partial = partialDropsWarning(names.drops, direction === 'rx', linux);
  const drops = portDrops(discards, queued.drops, seesQueue && partial !== undefined);
  if (drops && partial && !seesQueue) warnings.push(partial);

  const length = Math.max(lastKnown(bytes), lastKnown(drops)) + 1;
  if (length === 0) return undefined;
  const bounded = (values: Float64Array): Float64Array =>
    values.subarray(0, length).map((count) => (count <= RECORD_LIMITS.count ? count : NaN));
  return {
    start: first * slotMs,
    slotMs,
    ...mapSlotValues({ ...queueClasses(byQueue), ...queued, packets, drops }, bounded),
    bytes: bounded(bytes),
    warnings: warnings.length > 0 ? warnings : undefined,
  };
}
