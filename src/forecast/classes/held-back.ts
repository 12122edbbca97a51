/** What a port sent shows when a class was held back, and so when it can have had a queue, though not how long a one. */
import type { ClassQueue } from '../../queue/classes/class-queue.js';
import { traceClasses } from '../../queue/classes/evaluate-classes.js';
import type { Unit } from '../../units/quantity.js';
import { hiddenQueue } from '../port/hidden-queue.js';
import { balance } from '../port/offered.js';
import { busyTolerance } from '../port/saturation.js';
import type { Member } from './resolve.js';

export interface HeldBack {
  /** With what its drops say that it queued. */
  offered: Float64Array;
  /** The share of its traffic that was sent after it had been held back for a slot, and for its `maxDelay`. */
  queued: number;
  mayBeLate: number;
}

function shareAfter(sent: Float64Array, held: (slot: number) => boolean, slots: number): number {
  let [after, total, run] = [0, 0, 0];
  for (let slot = 0; slot < sent.length; slot++) {
    total += sent[slot];
    if (run >= slots) after += sent[slot];
    run = held(slot) ? run + 1 : 0;
  }
  return after && after / total;
}

/** For `members` that were counted behind their queues. One whose backlog is shown, or was recovered, keeps its traffic. */
export function heldBack(members: Member[], queue: ClassQueue, unit: Unit): HeldBack[] {
  const sents = members.map(({ offered, lost, backlog }) =>
    offered.map((count, slot) => {
      const change = backlog && slot > 0 ? backlog[slot] - backlog[slot - 1] : 0;
      return Math.max(count - (lost?.[slot] || 0) - (change || 0), 0);
    }),
  );
  const unqueued = { ...queue, classes: queue.classes.map((each) => ({ ...each, buffer: 0 })) };
  const traces = traceClasses(
    sents.map((slots) => ({ slots })),
    unqueued,
  );
  return members.map(({ name, offered, lost, backlog, bufferStated }, index) => {
    const [sent, { service }, { ceiling, buffer, maxDelay }] = [sents[index], traces[index], queue.classes[index]];
    const capacity = Math.min(ceiling, queue.service);
    const tolerance = busyTolerance(capacity, unit);
    const held = (slot: number): boolean => sent[slot] >= service[slot] - tolerance;
    // As one queue with a constant service, which the other classes' traffic takes a part of.
    const asAlone = sent.map((count, slot) => count + capacity - service[slot]);
    const recovers = lost && !backlog && bufferStated && name !== '';
    return {
      offered: recovers ? balance(sent, lost, hiddenQueue(asAlone, lost, { capacity, buffer, unit })) : offered,
      queued: shareAfter(sent, held, 1),
      mayBeLate: shareAfter(sent, held, Math.max(Math.floor(maxDelay), 1)),
    };
  });
}
