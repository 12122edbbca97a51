import type { ClassQueue, Trace } from '../../queue/classes/class-queue.js';

/** A class as one queue with a constant `capacity`, whose `load` holds its own traffic and what the others take from it. */
export interface Alone {
  capacity: number;
  load: Float64Array;
}

export function asAlone({ offered, service }: Trace, queue: ClassQueue, index: number): Alone {
  const capacity = Math.min(queue.classes[index].ceiling, queue.service);
  return { capacity, load: offered.map((count, slot) => count + Math.max(capacity - service[slot], 0)) };
}
