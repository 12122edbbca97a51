/** The hull is a list of corners, each a slot and then the running total of the counts. Its indices count doubles. */
import { firstOf, get, getPair, positivePart, set } from './arrays';

/** Whether a corner of the hull lies below the line from the corner before it to the point (slot, height). */
function belowChord(hull: usize, corner: i32, slot: f64, height: f64): bool {
  const fromSlot = get(hull, corner - 2);
  const fromTotal = get(hull, corner - 1);
  return (
    (get(hull, corner + 1) - fromTotal) * (slot - fromSlot) < (height - fromTotal) * (get(hull, corner) - fromSlot)
  );
}

/** The steepest slope from the corners `low` to `high` of the hull to the point (slot, height), by bisection. */
function steepestSlope(hull: usize, low: i32, high: i32, slot: f64, height: f64): f64 {
  while (low < high) {
    const middle = ((low + high + 2) >> 2) << 1;
    if (belowChord(hull, middle, slot, height)) low = middle;
    else high = middle - 2;
  }
  return (height - get(hull, low + 1)) / (slot - get(hull, low));
}

/** `heap` has its least value first. That one gives way to `value`. */
function replaceLeast(heap: usize, size: i32, value: f64): void {
  let place = 0;
  for (let child = 1; child < size; child = 2 * place + 1) {
    if (child + 1 < size && get(heap, child + 1) < get(heap, child)) child++;
    if (get(heap, child) >= value) break;
    set(heap, place, get(heap, child));
    place = child;
  }
  set(heap, place, value);
}

/** How far a queue served at `bound` has grown from a corner of the hull to the point (slot, total). */
function growth(hull: usize, corner: i32, slot: f64, total: f64, bound: f64): f64 {
  return total - get(hull, corner + 1) - bound * (slot - get(hull, corner));
}

/**
 * Keeps the `rank` largest needs in the heap `needs`, whose least value is the bound that a need must pass. A queue served
 * at that bound finds the slots that pass it, and only their busy periods get a hull, as `queue/replay.ts` describes.
 */
export function largestNeeds(counts: usize, slots: i32, buffer: f64, needs: usize, rank: i32, hull: usize): void {
  let bound = f64x2.splat(get(needs, 0));
  let queue = f64x2.splat(0);
  let emptyAt = 0;
  let hullAt = 0;
  let first = 0;
  let last = 0;
  let total: f64 = 0;
  for (let slot = 1; slot <= slots; slot++) {
    queue = positivePart(f64x2.add(queue, f64x2.sub(getPair(counts, slot - 1), bound)));
    emptyAt = select(emptyAt, slot, firstOf(queue) > 0);
    if (firstOf(queue) <= buffer) continue;

    if (emptyAt >= hullAt) {
      first = last = 0;
      hullAt = emptyAt;
      total = 0;
      set(hull, 0, hullAt);
      set(hull, 1, 0);
    }
    while (hullAt < slot) {
      total += get(counts, hullAt++);
      if (hullAt == slot) {
        const need = steepestSlope(hull, first, last, slot, total - buffer);
        if (need > get(needs, 0)) replaceLeast(needs, rank, need);
      }
      while (last > first && !belowChord(hull, last, hullAt, total)) last -= 2;
      last += 2;
      set(hull, last, hullAt);
      set(hull, last + 1, total);
    }
    // At the new bound the queue was last empty at a later corner, and no earlier one can matter again.
    const least = get(needs, 0);
    while (first < last && growth(hull, first, get(hull, first + 2), get(hull, first + 3), least) <= 0) first += 2;
    bound = f64x2.splat(least);
    queue = f64x2.splat(growth(hull, first, slot, total, least));
  }
}
