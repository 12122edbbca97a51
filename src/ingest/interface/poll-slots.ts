import type { Warning } from '../../units/warning.js';
import type { SlotRecord } from '../slot-record.js';
import { advanceCounter, coarseCounterWarning, newCounter } from '../slots/counter.js';
import { type Grid, newGrid, positionOf, spread, takeSlots } from '../slots/grid.js';
import type { Counters } from './net-dev.js';

/** `counters` is null while the interface is gone. */
export interface Poll {
  time: number;
  counters: Counters | null;
}

/** A longer stall is left as a hole between records, not written out as missing slots. */
const LONG_STALL_SLOTS = 100_000;

/**
 * Turns batches of polls into one record for each of the two `links`. Each difference is spread over the time that
 * really passed, so a late poll is no burst, and a stall leaves missing slots.
 */
export function pollSlots(
  links: string[],
  slotMs: number,
  warn: (warning: Warning) => void,
): (polls: Poll[]) => SlotRecord[] {
  const counters = Array.from({ length: 4 }, newCounter);
  let grids: Grid[] = [];
  const warned = new Set<string>();
  const warnOnce = (warning: Warning): void => {
    if (!warned.has(warning.code)) warn(warning);
    warned.add(warning.code);
  };

  function add(time: number, values: Counters): void {
    if (grids.length === 0) grids = counters.map(() => newGrid(slotMs * Math.ceil(time / slotMs), slotMs));
    values.forEach((value, at) => {
      const step = advanceCounter(counters[at], time, value, { pollMs: slotMs });
      if (step) spread(grids[at], step.from, step.to, step.amount);
    });
  }

  function take(): SlotRecord[] {
    if (grids.length === 0) return [];
    const start = grids[0].origin + grids[0].first * slotMs;
    const until = Math.floor(positionOf(grids[0], counters[0].last?.time ?? start));
    const counts = grids.map((grid) => takeSlots(grid, until, 'missing'));
    if (counts[0].length === 0) return [];
    return links.map((link, way) => {
      const coarse = coarseCounterWarning(counters[2 * way], slotMs, slotMs);
      if (coarse) warnOnce(coarse);
      const [bytes, packets] = counts.slice(2 * way);
      return { link, start, slotMs, bytes, packets, warnings: coarse ? [coarse] : undefined };
    });
  }

  return (polls) => {
    const records: SlotRecord[] = [];
    for (const { time, counters: values } of polls) {
      if (!values) {
        warnOnce({ code: 'interface-gone', message: 'the interface is gone; its slots are missing until it is back' });
        continue;
      }
      if (time - (counters[0].last?.time ?? time) > LONG_STALL_SLOTS * slotMs) {
        records.push(...take());
        grids = [];
      }
      add(time, values);
    }
    return [...records, ...take()];
  };
}
