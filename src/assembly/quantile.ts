import { firstOf, get, getInteger, getPair, secondOf, set, setInteger } from './arrays';

/**
 * Deals the measured `counts` into `dealt`, in `buckets` of equal width. `starts`, all 0 at first, gets where each begins
 * and the last ends; `scale` gets the least count and the buckets to a unit. A NaN follows the counts.
 */
export function dealIntoBuckets(
  counts: usize,
  slots: i32,
  dealt: usize,
  starts: usize,
  buckets: i32,
  scale: usize,
): void {
  let lows = f64x2.splat(Infinity);
  let highs = f64x2.splat(-Infinity);
  for (let slot = 0; slot < slots; slot += 2) {
    lows = f64x2.pmin(lows, getPair(counts, slot));
    highs = f64x2.pmax(highs, getPair(counts, slot));
  }
  const least = min(firstOf(lows), secondOf(lows));
  const perUnit = min(f64(buckets - 1) / (max(firstOf(highs), secondOf(highs)) - least), f64.MAX_VALUE);
  for (let slot = 0; slot < slots; slot++) {
    const count = get(counts, slot);
    if (isNaN(count)) continue;
    const bucket = i32((count - least) * perUnit);
    setInteger(starts, bucket, getInteger(starts, bucket) + 1);
  }
  for (let bucket = 1; bucket <= buckets; bucket++) {
    setInteger(starts, bucket, getInteger(starts, bucket) + getInteger(starts, bucket - 1));
  }
  for (let slot = 0; slot < slots; slot++) {
    const count = get(counts, slot);
    if (isNaN(count)) continue;
    const bucket = i32((count - least) * perUnit);
    const place = getInteger(starts, bucket) - 1;
    setInteger(starts, bucket, place);
    set(dealt, place, count);
  }
  set(scale, 0, least);
  set(scale, 1, perUnit);
}
