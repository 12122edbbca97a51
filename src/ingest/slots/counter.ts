import { formatDuration } from '../../units/format.js';
import type { Warning } from '../../units/warning.js';

/** What is remembered of a cumulative counter between polls. Plain data, so it can be saved as JSON. */
export interface Counter {
  /** The last poll. The value is in decimal digits, which hold all 64 bits. */
  last: { time: number; value: string } | null;
  /** The value before a fall, while the counter may yet go on from there. */
  fellFrom: string | null;
  /** Polls since the value last moved, and between its last two moves. */
  still: number;
  pause: number;
  /** Recent moves, and those of them that came after the same pause as the move before. */
  moves: number;
  evenMoves: number;
}

export interface CounterRules {
  /** How far apart polls should be. More than half as long again is a missed poll. */
  pollMs: number;
  /** Declares a 32-bit counter, with the line rate that a wrap must fit, in the counter's unit. */
  wrap32?: { mostPerSecond: number };
  /** The rise across missed polls is worth having, though its timing is unknown. */
  acrossGaps?: boolean;
  /** For one that no live port leaves at 0: so many readings of 0 in a row, after a fall, are polls that failed. */
  failedPolls?: number;
}

/** The traffic between two polls. With a `fault` the amount is NaN: it is unknown, or its timing is. */
interface CounterStep {
  from: number;
  to: number;
  amount: number;
  fault?: 'reset' | 'missed-poll';
}

const WRAP = 2 ** 32;
const WHOLE = /^\d+$/;
const MOVES_REMEMBERED = 64;
const MISSED_POLL = 1.5;
/** A live source cannot wait longer to call a port cleared and idle. */
export const FAILED_POLLS = 12;
const ALL_ONES = [31n, 32n, 63n, 64n].map((bits) => 2n ** bits - 1n);

/** Whether a reading is what agents answer when they have no value. As a double, 2⁶⁴ − 1 is 2⁶⁴. */
export function isAllOnes(reading: bigint | number): boolean {
  return reading >= 2 ** 31 - 1 && ALL_ONES.some((ones) => reading === ones || reading === Number(ones));
}

/**
 * Counters of discards often have 32 bits beside octets that have 64, and no line rate bounds them. A fall is a wrap
 * only from the last 4,096th of the range, so that a cleared counter does not read as billions of drops.
 * Polls tend to fail just when a port is full, so the discards of a gap are kept.
 */
export function discardRules(pollMs: number): CounterRules {
  return { pollMs, wrap32: { mostPerSecond: (1000 * WRAP) / 4096 / pollMs }, acrossGaps: true };
}

export function newCounter(): Counter {
  return { last: null, fellFrom: null, still: 0, pause: 0, moves: 0, evenMoves: 0 };
}

function difference(later: string, earlier: string): number {
  const whole = WHOLE.test(later) && WHOLE.test(earlier);
  return whole ? Number(BigInt(later) - BigInt(earlier)) : Number(later) - Number(earlier);
}

function notePause(counter: Counter, moved: boolean): void {
  counter.still++;
  if (!moved) return;
  if (counter.moves >= MOVES_REMEMBERED) {
    counter.moves /= 2;
    counter.evenMoves /= 2;
  }
  counter.moves++;
  if (counter.still > 1 && Math.abs(counter.still - counter.pause) <= 1 + counter.pause / 10) counter.evenMoves++;
  counter.pause = counter.still;
  counter.still = 0;
}

/** Takes one poll, at `time` in milliseconds. Null for the first, for all ones, and for one that is no newer than the last. */
export function advanceCounter(
  counter: Counter,
  time: number,
  reading: bigint | number,
  rules: CounterRules,
): CounterStep | null {
  const { last, fellFrom } = counter;
  if ((last && time <= last.time) || isAllOnes(reading)) return null;
  const value = String(reading);
  counter.last = { time, value };
  counter.fellFrom = null;
  if (!last) return null;
  const step = { from: last.time, to: time };
  let amount = difference(value, last.value);
  if (amount < 0 && value !== '0' && rules.wrap32 && Number(last.value) < WRAP) {
    // A long gap would leave room for any fall to be a wrap.
    const ms = Math.min(time - last.time, rules.acrossGaps ? MISSED_POLL * rules.pollMs : Infinity);
    if (amount + WRAP <= (rules.wrap32.mostPerSecond * ms) / 1000) amount += WRAP;
  }
  const below = fellFrom !== null && difference(value, fellFrom) < 0;
  // An agent that answers wrongly and then goes on as before has not carried its whole total in one poll.
  const cameBack = fellFrom !== null && !below && (counter.pause === 0 || amount > Number(fellFrom) / 2);
  if (below && (amount <= 0 || rules.failedPolls)) counter.fellFrom = fellFrom;
  if (amount < 0)
    Object.assign(counter, { fellFrom: counter.pause === 0 && below ? fellFrom : last.value, still: 0, pause: 0 });
  const failed = counter.fellFrom !== null && value === '0' && counter.still++ < (rules.failedPolls ?? 0);
  if (amount < 0 || failed || cameBack) return { ...step, amount: NaN, fault: 'reset' };
  if (time - last.time > MISSED_POLL * rules.pollMs && !rules.acrossGaps)
    return { ...step, amount: NaN, fault: 'missed-poll' };
  notePause(counter, amount > 0);
  return { ...step, amount };
}

/**
 * Warns of a counter that reads 0, 0, 3x: it moves only every few polls, at even pauses. Strictly periodic traffic on
 * an otherwise idle link looks the same, so the counts are left as they are.
 */
export function coarseCounterWarning(counter: Counter, pollMs: number, slotMs: number): Warning | null {
  const refreshMs = counter.pause * pollMs;
  if (counter.evenMoves < 6 || counter.evenMoves < 0.8 * counter.moves) return null;
  if (counter.pause < 2 || refreshMs <= slotMs) return null;
  return {
    code: 'coarse-counter',
    message:
      `the slot is finer than the counter, which moves only about every ${formatDuration(refreshMs / 1000)}. ` +
      'Unless the traffic itself is that regular, its bursts are not real: use a slot several times that long',
  };
}
