import { workspace } from '../../numeric/workspace.js';
import type { ClassOutcome, ClassQueue, ClassTraffic, Trace } from './class-queue.js';
import { Scheduler } from './scheduler.js';
import { outcomeOf } from './trace.js';

/** A search replays dozens of times, and reads each trace only once. */
const scratch = workspace(1 << 21);

function run(traffic: ClassTraffic[], queue: ClassQueue, room: (length: number) => Float64Array): Trace[] {
  const { classes } = queue;
  const { length } = traffic[0].slots;
  const all = room(4 * length * classes.length);
  const traces = traffic.map(({ slots, scale = 1, offset = 0 }, index): Trace => {
    const [offered, lost, queued, service] = [0, 1, 2, 3].map((part) =>
      all.subarray((4 * index + part) * length, (4 * index + part + 1) * length),
    );
    for (let slot = 0; slot < length; slot++) offered[slot] = Math.max(scale * slots[slot] + offset, 0);
    return { offered, lost, queued, service };
  });
  const scheduler = new Scheduler(queue);
  const { sent, available } = scheduler;
  const waiting = new Float64Array(classes.length);
  for (let slot = 0; slot < length; slot++) {
    for (let index = 0; index < classes.length; index++) waiting[index] += traces[index].offered[slot];
    scheduler.serve(waiting);
    for (let index = 0; index < classes.length; index++) {
      const { lost, queued, service } = traces[index];
      const unsent = Math.max(waiting[index] - sent[index], 0);
      queued[slot] = waiting[index] = Math.min(unsent, classes[index].buffer);
      lost[slot] = unsent - waiting[index];
      service[slot] = available[index];
    }
  }
  return traces;
}

/** Runs the classes' traffic through their port together. One pass over the slots. */
export function traceClasses(traffic: ClassTraffic[], queue: ClassQueue): Trace[] {
  return run(traffic, queue, (length) => new Float64Array(length));
}

/** The same, with only each class's outcome kept. */
export function evaluateClasses(traffic: ClassTraffic[], queue: ClassQueue): ClassOutcome[] {
  return run(traffic, queue, scratch).map((trace, index) => outcomeOf(trace, queue.classes[index].maxDelay));
}
