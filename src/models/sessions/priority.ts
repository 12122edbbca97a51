import { z } from 'zod';
import { priorityQueue, type PriorityAnswer, type PriorityClass } from '../../queue/priority.js';
import { InputError } from '../../units/input-error.js';
import { Activity } from './activity.js';
import { SessionArrivals } from './intervals.js';
import { sessionsSchema, type SessionsSpec } from './schema.js';

export interface SessionsClass {
  /** Only its arrival times count, so its `scale` has no effect. */
  model: SessionsSpec;
  /** Packets a slot, while this class is being served. Service times are exponential. */
  serviceRate: number;
}

const classSchema = z.strictObject({ model: sessionsSchema, serviceRate: z.number().min(1e-30).max(1e60) });
const schema = z.strictObject({ high: classSchema, low: classSchema });

/**
 * Two classes of session traffic at one server, where `high` goes first but interrupts no service (Çağlar, Iftikhar
 * and Landfeldt 2014, section 5). It is a renewal approximation: it forgets all but the last arrival, so it is right
 * where sessions are many and slow, and far too low where a few of them can overload the server.
 * An invalid class is refused with an {@link InputError}.
 */
export function sessionsPriorityQueue(classes: { high: SessionsClass; low: SessionsClass }): PriorityAnswer {
  const parsed = schema.safeParse(classes);
  if (!parsed.success) {
    const faults = parsed.error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
    throw new InputError(`invalid priority classes: ${faults.join('; ')}`);
  }
  return priorityQueue(classOf(parsed.data.high), classOf(parsed.data.low));
}

function classOf({ model, serviceRate }: SessionsClass): PriorityClass {
  const activity = new Activity(model.sessionRate, model.shape, model.minDuration);
  return { arrivals: new SessionArrivals(activity, model.packetRate), serviceRate };
}
