import { type Random, seededRandom } from '../../numeric/random.js';
import { OVERLOADED, type QueueAnswer } from '../../queue/answer.js';
import { evaluate } from '../../queue/evaluate.js';

export const SIMULATED_SLOTS = 2 ** 22;

/** The queue of one seeded run, which every capacity shares. */
export function simulatedQueue(mean: number, run: (random: Random) => Float64Array): (capacity: number) => QueueAnswer {
  let kept: Float64Array | undefined;
  return (capacity) => {
    if (mean >= capacity) return OVERLOADED;
    const counts = (kept ??= run(seededRandom(1)));
    return {
      method: 'simulation',
      mean: evaluate(counts, { service: capacity, buffer: Infinity }).mean,
      tail: (buffer) => evaluate(counts, { service: capacity, buffer }).overflow,
      resolution: 1 / counts.length,
    };
  };
}
