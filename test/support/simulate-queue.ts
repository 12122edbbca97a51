/** Lindley's recursion written out plainly: the independent check on every queue solver. */
export function simulateQueue(counts, capacity, buffers = []) {
  const over = buffers.map(() => 0);
  let queue = 0;
  let total = 0;
  for (let slot = 0; slot < counts.length; slot++) {
    queue = Math.max(0, queue + counts[slot] - capacity);
    total += queue;
    for (let index = 0; index < buffers.length; index++) if (queue > buffers[index]) over[index]++;
  }
  return { mean: total / counts.length, tail: over.map((slots) => slots / counts.length) };
}
