import type { Warning } from '../../units/warning.js';
import type { SlotRecord } from '../../ingest/slot-record.js';
import { advanceCounter, coarseCounterWarning, newCounter } from '../../ingest/slots/counter.js';
import { type Grid, newGrid, positionOf, spread, takeSlots } from '../../ingest/slots/grid.js';
import type { Counters } from './net-dev.js';
import type { QueuePoll } from './queue-reader.js';
import { QueueSlots } from './queue-slots.js';

/** `counters` is null while the interface is gone. */
export interface Poll {
  time: number;
  counters: Counters | null;
  /** The transmit queue, read just after the counters. */
  queue?: QueuePoll;
}

/** A longer stall is left as a hole between records, not written out as missing slots. */
const LONG_STALL_SLOTS = 100_000;

/** Passes on the first warning of each kind. */
export function oncePerCode(warn: (warning: Warning) => void): (warning: Warning) => void {
  const warned = new Set<string>();
  return (warning) => {
    if (!warned.has(warning.code)) warn(warning);
    warned.add(warning.code);
  };
}

/**
 * Turns batches of polls into one record for each of the two `links`. Each difference is spread over the time that
 * really passed, so a late poll is no burst, and a stall leaves missing slots.
 *
 * Where the queue is read, what was sent comes from it too: the device counts a packet later, and may count an
 * offloaded one as one. The device's counters stand in only while there is no queue or tc has failed.
 */
export function pollSlots(
  links: string[],
  slotMs: number,
  warn: (warning: Warning) => void,
): (polls: Poll[]) => SlotRecord[] {
  const counters = Array.from({ length: 4 }, newCounter);
  let grids: Grid[] = [];
  let queueSlots: QueueSlots;
  /** The kinds of poll since the last record. */
  const seen = { queue: false, device: false };
  const warnOnce = oncePerCode(warn);

  function add(time: number, values: Counters, queue: QueuePoll): void {
    if (grids.length === 0) {
      const origin = slotMs * Math.ceil(time / slotMs);
      grids = counters.map(() => newGrid(origin, slotMs));
      queueSlots = new QueueSlots(origin, slotMs);
    }
    if (typeof queue === 'object') queueSlots.add(queue);
    const fromDevice = queue === 'none' || queue === 'failed';
    seen.queue ||= queue !== 'none';
    seen.device ||= fromDevice;
    values.forEach((value, at) => {
      const step = advanceCounter(counters[at], time, value, { pollMs: slotMs });
      if (step && (at < 2 || fromDevice)) spread(grids[at], step.from, step.to, step.amount);
    });
  }

  function take(): SlotRecord[] {
    if (grids.length === 0) return [];
    const start = grids[0].origin + grids[0].first * slotMs;
    const until = Math.floor(positionOf(grids[0], counters[0].last?.time ?? start));
    const counts = grids.map((grid) => takeSlots(grid, until, 'missing'));
    if (counts[0].length === 0) return [];
    const queued = queueSlots.take(until);
    const { queue: hasQueue, device: usedDevice } = seen;
    seen.queue = seen.device = false;
    const orDevice = (fromQueue: Float64Array, device: Float64Array): Float64Array =>
      fromQueue.map((count, slot) => (Number.isNaN(count) ? device[slot] : count));
    const [bytes, packets] = [orDevice(queued.bytes, counts[2]), orDevice(queued.packets, counts[3])];
    const values = [
      { bytes: counts[0], packets: counts[1] },
      { ...(hasQueue && queued), bytes, packets },
    ];
    return links.map((link, way) => {
      const coarse = way === 0 || usedDevice ? coarseCounterWarning(counters[2 * way], slotMs, slotMs) : null;
      if (coarse) warnOnce(coarse);
      return { link, start, slotMs, ...values[way], warnings: coarse ? [coarse] : undefined };
    });
  }

  return (polls) => {
    const records: SlotRecord[] = [];
    for (const { time, counters: values, queue = 'none' } of polls) {
      if (!values) {
        warnOnce({ code: 'interface-gone', message: 'the interface is gone; its slots are missing until it is back' });
        continue;
      }
      if (time - (counters[0].last?.time ?? time) > LONG_STALL_SLOTS * slotMs) {
        records.push(...take());
        grids = [];
      }
      add(time, values, queue);
    }
    return [...records, ...take()];
  };
}
