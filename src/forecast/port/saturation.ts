/** A port never sends more than its capacity, so counts taken behind its queue pile up there. */
import type { Unit } from '../../units/quantity.js';
import { exceeds } from './impossible.js';

/** A full Ethernet frame on the wire, in bytes: a busy port can end a slot this far from its capacity. */
const FRAME = 1538;
/** How far a clock's jitter, or a rate that is known only roughly, moves a busy slot from the capacity. */
const JITTER = 0.03;
/** Fewer slots at the capacity than this could be chance. */
const FEWEST_PILED = 16;
/** A token bucket lets this much pass at once, beyond its rate. */
const LARGEST_BURST = { frames: 100, seconds: 0.05 };

/** Measured slots. `high` has the most framing that the counts may need, and `low` the least. Capacity is per slot. */
export interface Load {
  low: Float64Array;
  high: Float64Array;
  capacity: number;
  unit: Unit;
}

function frameIn(unit: Unit): number {
  return unit === 'bytes' ? FRAME : 1;
}

/** How far below the capacity a port that was busy for a whole slot can be counted. */
export function busyTolerance(capacity: number, unit: Unit): number {
  return Math.max(JITTER * capacity, Math.min(frameIn(unit), capacity / 6));
}

/** How many slots lie from `from` to `to`, how many above, and how many in a band as wide just below. */
function slotsAround({ low, high }: Load, from: number, to: number): { at: number; above: number; below: number } {
  let [at, above, below] = [0, 0, 0];
  const floor = 2 * from - to;
  for (let slot = 0; slot < low.length; slot++) {
    // Counts fall on either side at random, so sums are quicker than branches.
    const within = Number(low[slot] <= to);
    above += 1 - within;
    at += within & Number(high[slot] >= from);
    below += within & Number(high[slot] >= floor);
  }
  return { at, above, below: below - at };
}

function moments(counts: Float64Array): { mean: number; deviation: number } {
  let [total, squares] = [0, 0];
  for (let slot = 0; slot < counts.length; slot++) {
    const offset = counts[slot] - counts[0];
    total += offset;
    squares += offset * offset;
  }
  const offset = total / counts.length;
  return { mean: counts[0] + offset, deviation: Math.sqrt(Math.max(squares / counts.length - offset ** 2, 0)) };
}

/** Whether the counts stop at the capacity, crowd about it, or hardly ever leave it, as offered traffic would not. */
export function pilesUpAtCapacity(load: Load): boolean {
  const { high, capacity, unit } = load;
  const from = capacity >= 1 ? Math.floor(capacity * (1 + 1e-9)) * (1 - 1e-6) : capacity * (1 - 1e-6);
  const to = Math.ceil(capacity * (1 - 1e-9)) * (1 + 1e-6);
  if (!exceeds(load.low, to) && slotsAround(load, from, to).at >= FEWEST_PILED) return true;

  const { mean, deviation } = moments(high);
  if (Math.abs(mean - capacity) <= Math.min(deviation / 2, JITTER * capacity)) return true;
  // A band that is wide beside the counts' own spread would hold most of any traffic.
  const width = Math.max(
    Math.min(frameIn(unit), capacity / 6, deviation / 2),
    Math.min(JITTER * capacity, deviation / 4),
  );
  const { at, above, below } = slotsAround(load, capacity - width, capacity + width);
  return at >= FEWEST_PILED && at > 2 * above && at > below;
}

/** Whether the counts outrun the capacity by more than any shaper allows, so that a faster port sent them. */
export function outrunsCapacity({ low, capacity, unit }: Load, slotSeconds: number): boolean {
  const burst = Math.max(LARGEST_BURST.frames * frameIn(unit), (capacity * LARGEST_BURST.seconds) / slotSeconds);
  let queue = 0;
  for (let slot = 0; slot < low.length && queue <= burst; slot++) {
    queue = Math.max(0, queue + low[slot] - (1 + JITTER) * capacity);
  }
  return queue > burst;
}

/**
 * The share of slots in which the port was busy throughout. Slots that hold only a few packets are taken several at a
 * time, up to half of the time that a full buffer takes to drain, for which a port that drops must be busy.
 */
export function busyShare(sent: Float64Array, capacity: number, buffer: number, unit: Unit): number {
  const span = Math.max(1, Math.min(Math.ceil((8 * frameIn(unit)) / capacity), Math.floor(buffer / capacity / 2)));
  const least = span * capacity - busyTolerance(span * capacity, unit);
  let [total, busy] = [0, 0];
  for (let slot = 0; slot < sent.length; slot++) {
    total += sent[slot] - (slot >= span ? sent[slot - span] : 0);
    if (total >= least) busy++;
  }
  // One or two are a burst that passed, not a habit.
  return busy > 2 ? busy / sent.length : 0;
}
