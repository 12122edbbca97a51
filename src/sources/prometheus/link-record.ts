import type { Direction } from '../../ingest/collectors/link-name.js';
import { partialDropsWarning } from '../../ingest/counter-names.js';
import { mapSlotValues, RECORD_LIMITS, type SlotRecord } from '../../ingest/slot-record.js';
import { coarseCounterWarning, discardRules, type CounterRules } from '../../ingest/slots/counter.js';
import type { Warning } from '../../units/warning.js';
import type { Exporter } from './exporters.js';
import { pollSlots, slotsEnd } from './poll-slots.js';
import { newestOf, pollsOf, type Scrape } from './scrapes.js';

/** In slots: a job that is further behind the others than this is not waited for. */
const PATIENCE = 2.5;

export interface LinkSlots extends Omit<SlotRecord, 'link' | 'port'> {
  bytes: Float64Array;
}

function fillIn(known: Float64Array, more: Float64Array): Float64Array<ArrayBuffer> {
  return known.map((count, slot) => (Number.isNaN(count) ? more[slot] : count));
}

/**
 * One direction's slots from number `first`, up to the last that is measured and can no longer change; undefined with
 * none. A slot takes its count from the first scrape that measured it.
 */
export function linkSlots(
  scrapes: Scrape[],
  { exporter, direction, slotMs }: { exporter: Exporter; direction: Direction; slotMs: number },
  first: number,
): LinkSlots | undefined {
  const names = exporter.counters[direction];
  const newest = newestOf(pollsOf(scrapes, names.bytes));
  const lasts = [names.bytes, names.drops].flatMap((metric) =>
    pollsOf(scrapes, metric).map((each) => newestOf([each])),
  );
  const end = slotsEnd(Math.min(newest, ...lasts.filter((last) => last >= newest - PATIENCE * slotMs)), slotMs);
  if (end <= first) return undefined;

  const warnings: Warning[] = [];
  const read = (metric: string, rules: CounterRules = { pollMs: slotMs }): Float64Array | undefined => {
    const readings = pollsOf(scrapes, metric).map((polls) => pollSlots(polls, rules, first, end));
    if (readings.length === 0) return undefined;
    const coarse = metric === names.bytes && coarseCounterWarning(readings[0].counter, slotMs, slotMs);
    if (coarse) warnings.push(coarse);
    return readings
      .map(({ counts }) => counts.map((count) => (count <= RECORD_LIMITS.count ? count : NaN)))
      .reduce(fillIn);
  };
  const bytes = read(names.bytes);
  const length = (bytes?.findLastIndex((count) => !Number.isNaN(count)) ?? -1) + 1;
  if (!bytes || length === 0) return undefined;
  const [unicast, ...others] = names.packets.map((metric) => read(metric));
  const packets = unicast?.map((count, slot) => others.reduce((sum, more) => sum + (more?.[slot] || 0), count));
  const drops = read(names.drops, discardRules(slotMs));
  const partial = drops && partialDropsWarning(names.drops, direction === 'rx');
  if (partial) warnings.push(partial);
  return {
    start: first * slotMs,
    slotMs,
    ...mapSlotValues({ packets, drops }, (values) => values.subarray(0, length)),
    bytes: bytes.subarray(0, length),
    warnings: warnings.length > 0 ? warnings : undefined,
  };
}
