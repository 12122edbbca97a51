import { seededRandom } from '../../src/numeric/random.js';

/** Counts from a two-state source, written out plainly: 5 a slot, with bursts of 20. */
export function burstyCounts(slots, seed = 1) {
  const random = seededRandom(seed);
  let burst = false;
  return Array.from({ length: slots }, () => {
    if (random.uniform() < (burst ? 0.1 : 0.01)) burst = !burst;
    return random.poisson(burst ? 20 : 5);
  });
}

/** `counts` as slot records of `size` slots. By default they have just ended. */
export function recordsOf(link, counts, { size = 100, slotMs = 10, start = Date.now() - counts.length * slotMs } = {}) {
  return Array.from({ length: Math.ceil(counts.length / size) }, (_, index) => ({
    link,
    start: start + index * size * slotMs,
    slotMs,
    packets: counts.slice(index * size, (index + 1) * size),
  }));
}
