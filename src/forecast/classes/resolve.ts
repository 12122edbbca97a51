/** Turns what is said of each class into its queue, in the link's unit and in slots. */
import type { TrafficClass } from '../../queue/classes/class-queue.js';
import { ratePerSlot, type Rate, type Size } from '../../units/quantity.js';
import type { ForecastSettings } from '../assessment.js';
import { exceeds } from '../port/impossible.js';
import { FULL_PACKET, type Port } from '../port/port.js';
import { TUNING } from '../tuning.js';
import type { ClassRule } from './rule.js';
import type { ClassSlots } from './split.js';
import { deepestOf, DEEPER_RATIO } from '../port/deeper-queue.js';

export interface Member extends ClassSlots {
  queue: TrafficClass;
  target: number;
  bufferStated: boolean;
  /** Whether anybody said how it is served. */
  described: boolean;
}

/** In the link's unit. Packets are taken at the class's own mean size. */
function inUnit({ amount, unit }: Pick<Size, 'amount' | 'unit'>, { packetSize }: ClassSlots, port: Port): number {
  if (unit === null || unit === port.unit) return amount;
  const size = (packetSize ?? FULL_PACKET) + (port.overhead ?? 0);
  return unit === 'packets' ? amount * size : amount / size;
}

/** A queue that has dropped has shown its depth. Any other is taken to hold what the link's does, and far more than is late. */
function assumedBuffer({ lost }: ClassSlots, deepest: number, ofLink: number, late: number): number {
  if (deepest > 0 && lost && exceeds(lost, 0)) return deepest;
  return Math.max(deepest, ofLink, late < Infinity ? TUNING.classes.assumedDelays * late : 0);
}

/** By priority, and then as they are listed. */
export function resolveClasses(
  classes: ClassSlots[],
  port: Port,
  capacity: number,
  settings: ForecastSettings,
): Member[] {
  const { slotSeconds, maxDelaySeconds = Infinity } = settings;
  const rules = port.classes ?? [];
  const priorities = rules.flatMap(({ priority }) => priority ?? []);
  const last = priorities.length > 0 ? Math.max(...priorities) + 1 : 0;
  const members = classes.map((slots): Member => {
    const rule: Partial<ClassRule> = rules.find(({ name }) => name === slots.name) ?? {};
    const perSlot = (rate: Rate | undefined): number | undefined =>
      rate && inUnit({ amount: ratePerSlot(rate, slotSeconds), unit: rate.unit }, slots, port);
    const most = Math.min(perSlot(rule.ceiling) ?? capacity, capacity);
    const maxDelay = (rule.maxDelay === undefined ? maxDelaySeconds : rule.maxDelay / 1000) / slotSeconds;
    const own =
      rule.buffer?.unit === 'seconds'
        ? (most * rule.buffer.amount) / slotSeconds
        : rule.buffer && inUnit(rule.buffer, slots, port);
    const stated = own ?? (port.bufferStated ? settings.buffer : null);
    const held = deepestOf(slots);
    const queue = {
      priority: rule.priority ?? last,
      weight: rule.weight ?? 1,
      assured: perSlot(rule.assured) ?? 0,
      // A ceiling at the port's own rate is none, and rises with it.
      ceiling: most < capacity * (1 - 1e-6) ? most : Infinity,
      buffer:
        stated !== null && stated * DEEPER_RATIO >= held
          ? stated
          : assumedBuffer(slots, held, settings.buffer ?? 0, maxDelay * most),
      maxDelay,
    };
    const described = [rule.priority, rule.weight, rule.assured].some((said) => said !== undefined);
    return { ...slots, queue, target: rule.target ?? settings.target, bufferStated: stated !== null, described };
  });
  const place = ({ name }: Member): number => [...rules, { name }].findIndex((rule) => rule.name === name);
  return members.sort((one, other) => one.queue.priority - other.queue.priority || place(one) - place(other));
}
