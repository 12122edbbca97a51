/** Holds the values of one call, in order. */
let sorted = new Float64Array(8);

/** Of `value` at each of the `places`, where it is not NaN; NaN with none. It leaves no garbage. */
export function medianAt(places: readonly number[], value: (place: number) => number): number {
  if (sorted.length < places.length) sorted = new Float64Array(places.length);
  const few = places.length <= 16;
  let count = 0;
  for (const place of places) {
    const each = value(place);
    if (Number.isNaN(each)) continue;
    let at = count++;
    for (; few && at > 0 && sorted[at - 1] > each; at--) sorted[at] = sorted[at - 1];
    sorted[at] = each;
  }
  if (!few) sorted.subarray(0, count).sort();
  return count > 0 ? (sorted[(count - 1) >> 1] + sorted[count >> 1]) / 2 : NaN;
}

/** From 0 to before `count`. */
export function upTo(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}
