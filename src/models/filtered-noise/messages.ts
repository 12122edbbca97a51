import type { Random } from '../../numeric/random.js';

/** Messages of one size. Each sends `size` in every slot of its life, and `alive` of them are alive on average. */
export interface MessageClass {
  size: number;
  alive: number;
}

/**
 * The member of Hajek and He's class (section IV-F) with this mean and variance: messages start as a Poisson process,
 * and their sizes are the two whole numbers around variance / mean. Below 1 no whole size will do, and each message
 * sends that fraction.
 */
export function messageClasses(mean: number, variance: number): MessageClass[] {
  const ratio = variance / mean;
  const smaller = ratio < 1 ? ratio : Math.floor(ratio);
  const largerShare = ratio - smaller;
  return [
    { size: smaller, alive: (mean * (1 - largerShare)) / smaller },
    { size: smaller + 1, alive: (mean * largerShare) / (smaller + 1) },
  ].filter(({ alive }) => alive > 0);
}

/** A message outlives a slot with probability `decay`. Two draws a slot and class, whatever the counts. */
export function generateMessages(classes: MessageClass[], decay: number, slots: number, random: Random): Float64Array {
  const counts = new Float64Array(slots);
  for (const { size, alive: meanAlive } of classes) {
    let alive = random.poisson(meanAlive);
    for (let slot = 0; slot < slots; slot++) {
      counts[slot] += size * alive;
      alive = random.binomial(alive, decay) + random.poisson(meanAlive * (1 - decay));
    }
  }
  return counts;
}
