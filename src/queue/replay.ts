/** The measured counts alone. A replay holds its queue across a gap, which so neither drains nor fills it. */
export function measuredCounts(counts: Float64Array): Float64Array {
  return counts.includes(NaN) ? counts.filter((count) => !Number.isNaN(count)) : counts;
}

export function overflowShare(counts: Float64Array, capacity: number, buffer: number): number {
  let [queue, over] = [0, 0];
  for (const count of counts) {
    queue = Math.max(0, queue + count - capacity);
    if (queue > buffer) over++;
  }
  return over / counts.length;
}

export function neededCapacity(counts: Float64Array, buffer: number, target: number): number {
  let [low, high] = [0, counts.reduce((most, count) => Math.max(most, count), 0)];
  for (let step = 0; step < 20; step++) {
    const middle = (low + high) / 2;
    if (overflowShare(counts, middle, buffer) > target) low = middle;
    else high = middle;
  }
  return high;
}
