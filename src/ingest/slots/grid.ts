/**
 * Amounts gathered into the slots that are still open. Plain data, so it can be saved as JSON. Times and `width`
 * share any one unit. Memory follows the span from `first` to the latest time added, which the caller must bound.
 */
export interface Grid {
  /** When slot 0 begins. */
  origin: number;
  width: number;
  /** The number of the oldest open slot. */
  first: number;
  amounts: number[];
  /** The share of each open slot that {@link spread} has covered. */
  covered: number[];
}

/** In slots. Epoch milliseconds are rounded to 0.24 µs, so a time this near to an edge is on it. */
const ROUNDING = 1e-4;

export function newGrid(origin: number, width: number): Grid {
  return { origin, width, first: 0, amounts: [], covered: [] };
}

/** Where `time` lies, in slots from the origin. Its floor is the slot's number. */
export function positionOf(grid: Grid, time: number): number {
  const position = (time - grid.origin) / grid.width;
  return Math.abs(position - Math.round(position)) < ROUNDING ? Math.round(position) : position;
}

/** Opens the slots from number `slot` up to the oldest open one. */
export function openFrom(grid: Grid, slot: number): void {
  const empty = Array<number>(grid.first - slot).fill(0);
  [grid.amounts, grid.covered, grid.first] = [empty.concat(grid.amounts), empty.concat(grid.covered), slot];
}

/** Adds `amount` to slot number `slot`. False, and nothing added, if that slot is closed. */
export function addToSlot(grid: Grid, slot: number, amount: number): boolean {
  const index = slot - grid.first;
  if (index < 0) return false;
  while (grid.amounts.length <= index) {
    grid.amounts.push(0);
    grid.covered.push(0);
  }
  grid.amounts[index] += amount;
  return true;
}

/** Shares `amount` evenly over the time from `from` to `to`. The part that falls in closed slots is lost; NaN adds nothing. */
export function spread(grid: Grid, from: number, to: number, amount: number): void {
  if (Number.isNaN(amount)) return;
  const begin = positionOf(grid, from);
  const end = positionOf(grid, to);
  if (end <= begin) {
    addToSlot(grid, Math.floor(begin), amount);
    return;
  }
  for (let slot = Math.max(Math.floor(begin), grid.first); slot < end; slot++) {
    const overlap = Math.min(end, slot + 1) - Math.max(begin, slot);
    addToSlot(grid, slot, amount * (overlap / (end - begin)));
    grid.covered[slot - grid.first] += overlap;
  }
}

/** Makes missing the open slots that the time from `from` to `to` touches. */
export function markMissing(grid: Grid, from: number, to: number): void {
  const first = Math.max(grid.first, Math.floor(positionOf(grid, from)));
  for (let slot = first; slot < positionOf(grid, to); slot++) addToSlot(grid, slot, NaN);
}

/**
 * Closes the slots before number `until` and returns their counts. Silence means `missing` for polls, where a slot
 * counts only if it was covered from edge to edge, and `zero` for packets and flows.
 */
export function takeSlots(grid: Grid, until: number, silence: 'missing' | 'zero'): Float64Array {
  const counts = new Float64Array(Math.max(0, until - grid.first));
  counts.set(grid.amounts.splice(0, counts.length));
  const covered = grid.covered.splice(0, counts.length);
  grid.first += counts.length;
  return silence === 'zero' ? counts : counts.map((count, slot) => (covered[slot] > 1 - ROUNDING ? count : NaN));
}
