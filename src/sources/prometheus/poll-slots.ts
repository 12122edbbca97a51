/**
 * Polls into slots. Slot number n begins at n slot widths from the epoch, and its count depends only on the polls near
 * it, so every reading of the same samples gives the same slots.
 *
 * Prometheus polls each target at a phase of its own. Sharing a poll between the two slots that it overlaps would
 * flatten its peaks, so each edge of a slot moves to a poll instead, and the slot takes the rate between its two polls.
 */
import { advanceCounter, newCounter, type Counter, type CounterRules } from '../../ingest/slots/counter.js';
import type { Polls } from './client.js';

/** An edge takes the first poll from this share of a slot before it. No round phase lies on that line, to jitter across it. */
const REACH = 0.382;
/** A slot's count depends on no poll more than this many slots before it. */
export const LEAD_IN = 4;

/** The number of the first slot that a poll at `time` does not complete. */
export function slotsEnd(time: number, slotMs: number): number {
  return Math.floor(time / slotMs + REACH);
}

/**
 * The counts of the slots from number `first` to before `end`, NaN where unknown, and the counter as it then stands.
 * `resets` are the times of the polls that found the port's counters cleared.
 */
export function pollSlots(
  { times, values }: Polls,
  rules: CounterRules,
  first: number,
  end: number,
  resets: ReadonlySet<number> = new Set(),
): { counts: Float64Array; counter: Counter } {
  const slotMs = rules.pollMs;
  const counter = newCounter();
  const amounts = times.map((time, poll) => {
    const step = advanceCounter(counter, time, values[poll], rules);
    return step && !resets.has(time) ? step.amount : NaN;
  });
  const counts = new Float64Array(end - first).fill(NaN);
  let next = 0;
  const pollAt = (edge: number): number => {
    while (next < times.length && slotsEnd(times[next], slotMs) < edge) next++;
    return next;
  };
  for (let slot = first; slot < end; slot++) {
    const [opening, to] = [pollAt(slot), pollAt(slot + 1)];
    if (to === times.length) break;
    // With one poll for both edges, the slot lies within the interval that ends there.
    const from = Math.min(opening, to - 1);
    if (from < 0) continue;
    let amount = 0;
    for (let poll = from + 1; poll <= to; poll++) amount += amounts[poll];
    counts[slot - first] = amount * (slotMs / (times[to] - times[from]));
  }
  return { counts, counter };
}

/** A gauge in the same slots: at the poll that ends each, or for a `peak` the highest of its polls. */
export function levelSlots(
  { times, values }: Polls,
  slotMs: number,
  first: number,
  end: number,
  peak: boolean,
): Float64Array {
  const levels = new Float64Array(end - first).fill(NaN);
  times.forEach((time, poll) => {
    const edge = slotsEnd(time, slotMs);
    const previous = poll > 0 ? slotsEnd(times[poll - 1], slotMs) : -Infinity;
    // A watermark after a missed poll may be of any time in the gap.
    if (peak && time - times[poll - 1] > 1.5 * slotMs) return;
    if (!peak && edge === previous) return;
    const slot = (edge === previous ? edge : edge - 1) - first;
    if (slot >= 0 && slot < levels.length) levels[slot] = Math.max(levels[slot] || 0, values[poll]);
  });
  return levels;
}
