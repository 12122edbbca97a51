import { firstOf, get, getInteger, getPair, positivePart, set, setInteger, sumOf } from './arrays';

const BLOCK = 8;

/** Whether any of the values is NaN. A 0 follows them. */
export function hasMissing(values: usize, count: i32): bool {
  let missing = f64x2.splat(0);
  for (let at = 0; at < count; at += 2) missing = v128.or(missing, f64x2.ne(getPair(values, at), getPair(values, at)));
  return v128.any_true(missing);
}

/**
 * Lindley's recursion. `counts` become the queue's lengths, and the result is how many those are: unless `everySlot` is
 * set, a zero that follows a zero is left out. `totals` gets the sums of the queue, of the counts and of what a `finite`
 * queue lost, and the number of slots that passed the `buffer`.
 */
export function runQueue(
  counts: usize,
  slots: i32,
  scale: f64,
  capacity: f64,
  buffer: f64,
  finite: bool,
  everySlot: i32,
  totals: usize,
): i32 {
  const served = f64x2.splat(capacity);
  const scales = f64x2.splat(scale);
  const most = f64x2.splat(buffer);
  let queue = f64x2.splat(0);
  let queued = queue;
  let offered = queue;
  let lost = queue;
  let overflows = 0;
  let busy = everySlot;
  let kept = 0;
  for (let slot = 0; slot < slots;) {
    const end = min(slot + BLOCK, slots);
    if (end - slot == BLOCK) {
      const one = getPair(counts, slot);
      const two = getPair(counts, slot + 2);
      const three = getPair(counts, slot + 4);
      const four = getPair(counts, slot + 6);
      offered = f64x2.add(offered, f64x2.add(f64x2.add(one, two), f64x2.add(three, four)));
      const peak = f64x2.mul(scales, f64x2.pmax(f64x2.pmax(one, two), f64x2.pmax(three, four)));
      if ((busy | i64x2.bitmask(f64x2.gt(peak, served))) == 0) slot = end;
    } else {
      for (let last = slot; last < end; last++) offered = f64x2.add(offered, f64x2(get(counts, last), 0));
    }
    for (; slot < end; slot++) {
      const arrived = f64x2.mul(scales, f64x2.splat(get(counts, slot)));
      queue = positivePart(f64x2.sub(f64x2.add(queue, arrived), served));
      overflows += i32(firstOf(queue) > buffer);
      if (finite) {
        lost = f64x2.add(lost, positivePart(f64x2.sub(queue, most)));
        queue = f64x2.pmin(queue, most);
      }
      queued = f64x2.add(queued, queue);
      set(counts, kept, firstOf(queue));
      const wasBusy = busy;
      busy = i32(firstOf(queue) > 0) | everySlot;
      kept += busy | wasBusy;
    }
  }
  set(totals, 0, firstOf(queued));
  set(totals, 1, sumOf(offered));
  set(totals, 2, firstOf(lost));
  set(totals, 3, overflows);
  return kept;
}

/** A double's first 16 bits, which rise with it in steps of a sixteenth of an octave. */
function keyOf(value: f64): i32 {
  return i32(reinterpret<i64>(value) >> 48);
}

/**
 * A length's band is the number of `edges` below it, which ascend and end in infinity. For each band, `inBand` counts the
 * `lengths` in it, and `rises` the climbs that leave it less those that end in it. `table` has room for 2¹⁵ integers.
 */
export function countBands(
  lengths: usize,
  count: i32,
  edges: usize,
  bands: i32,
  table: usize,
  inBand: usize,
  rises: usize,
): void {
  let firstPositive = 0;
  while (get(edges, firstPositive) <= 0) firstPositive++;
  const lowest = keyOf(get(edges, firstPositive)) - 1;
  const highest = max(keyOf(get(edges, max(bands - 2, firstPositive))), lowest);
  for (let key = lowest, band = 0; key <= highest; key++) {
    while (key > lowest && keyOf(get(edges, band)) < key) band++;
    setInteger(table, key - lowest, band);
  }
  for (let at = 0, last = 0; at < count; at++) {
    const length = get(lengths, at);
    let band = getInteger(table, min(max(keyOf(length), lowest), highest) - lowest);
    band += i32(length > get(edges, band));
    while (length > get(edges, band)) band++;
    const rose = i32(band > last);
    setInteger(inBand, band, getInteger(inBand, band) + 1);
    setInteger(rises, last, getInteger(rises, last) + rose);
    setInteger(rises, band, getInteger(rises, band) - rose);
    last = band;
  }
}
