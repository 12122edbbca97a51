import { setImmediate as yieldToIo } from 'node:timers/promises';
import { z } from 'zod';
import { Multiplexer, type Queue } from '../../admission/multiplex.js';
import { meanRate } from '../../admission/profile.js';
import { ReservedLoad, type ReservedFlows } from '../../admission/reserved.js';
import { readReservation, type Reservation } from '../../store/reservations/format.js';
import type { Doubt, ReservationChanges } from '../../store/reservations/reservations.js';
import type { Unit } from '../../units/quantity.js';

/** A reservation as it is listed. */
export const standingSchema = z.object({
  id: z.string(),
  count: z.int().describe('How many flows it is for.'),
  rate: z.number().describe("The mean rate of each, per second in the link's unit."),
  unit: z.string().optional().describe('The unit that the link had when it was made.'),
  class: z.string().optional(),
  heldUntil: z.string().nullable(),
});
export type Standing = z.infer<typeof standingSchema>;

type Held = Reservation & Pick<ReservedFlows, 'shown'>;

/** Long work, such as a first look at thousands of reservations, gives way to other requests this often. */
const TURN_MS = 10;

async function inTurns<Item>(items: Iterable<Item>, work: (item: Item) => void): Promise<void> {
  let began = performance.now();
  for (const item of items) {
    work(item);
    if (performance.now() - began > TURN_MS) began = await yieldToIo().then(() => performance.now());
  }
}

/** A replica's copy of one link's reservations, with their sum. It reads only what has changed. One caller at a time. */
export class ReservationBook {
  revision = '';
  /** The latest time until which a caller asked for a reservation. */
  keepUntil = 0;
  doubt: Doubt | undefined;
  readonly standing = new Map<string, Held>();
  /** Those that have lapsed, and are still in the store. */
  readonly lapsed = new Set<string>();
  private readonly stored = new Map<string, string>();
  /** By class; one that is empty names the sum of all. */
  private readonly sums = new Map<string, ReservedLoad>();
  /** No standing reservation lapses, or is shown, before the slots, or the clock, reach these. */
  private due = { since: Infinity, until: Infinity };

  async update({ revision, whole, entries, doubt }: ReservationChanges): Promise<void> {
    this.doubt = doubt;
    if (whole) await inTurns(this.stored.keys(), (id) => entries.has(id) || this.remove(id));
    await inTurns(entries, ([id, value]) => {
      if (value === this.stored.get(id)) return;
      this.remove(id);
      if (value !== null) this.add(id, value);
    });
    this.revision = revision;
  }

  /**
   * Lets go of those that slots from `showsFrom` show whole, and of those whose set time is over. One with a duration
   * stays until its end, for the hours ahead.
   */
  async lapse(showsFrom: number, now: number): Promise<void> {
    if (showsFrom < this.due.since && now < this.due.until) return;
    this.due = { since: Infinity, until: Infinity };
    const changed: [string, Held][] = [];
    for (const [id, held] of this.standing) {
      const { since, until, ends = Infinity, shown } = held;
      if (ends <= now || (!shown && (until === undefined ? since <= showsFrom : until <= now)))
        changed.push([id, held]);
      else this.noteDue(held);
    }
    await inTurns(changed, ([id, held]) => {
      this.withdraw(id);
      if ((held.ends ?? now) <= now) this.lapsed.add(id);
      else this.stand(id, { ...held, shown: true });
    });
  }

  /** Why the sum may not be what is held on a link of this unit, whose slots show all flows admitted by `showsFrom`. */
  whyUnknown(unit: Unit, showsFrom: number): string | undefined {
    if (this.doubt && this.doubt.since > showsFrom) return this.doubt.why;
    // Nothing says how large a flow's packets are, so a hold cannot be converted.
    for (const [id, held] of this.standing)
      if ((held.unit ?? unit) !== unit)
        return `the link now counts ${unit}, and the reservation ${id} does not; release it, or wait until it lapses`;
    return undefined;
  }

  /** The standing reservations, or those of one class, summed for this queue. */
  async sumFor(queue: Queue, name = ''): Promise<ReservedLoad> {
    const kept = this.sums.get(name);
    if (kept && JSON.stringify(kept.multiplexer.queue) === JSON.stringify(queue)) return kept;
    const sum = new ReservedLoad(new Multiplexer(queue));
    await inTurns(this.standing.values(), (held) => (name === '' || held.class === name) && sum.add(held));
    this.sums.set(name, sum);
    return sum;
  }

  /** Oldest first. */
  list(): Standing[] {
    return [...this.standing]
      .sort(([, one], [, other]) => one.since - other.since)
      .map(([id, { count, profile, unit, decision, class: name }]) => ({
        id,
        count,
        rate: meanRate(profile),
        unit,
        class: name,
        heldUntil: decision.heldUntil,
      }));
  }

  private add(id: string, value: string): void {
    const reservation = readReservation(id, value);
    this.stored.set(id, value);
    this.stand(id, reservation);
    this.keepUntil = Math.max(this.keepUntil, reservation.ends ?? reservation.until ?? 0);
  }

  private stand(id: string, held: Held): void {
    this.standing.set(id, held);
    for (const name of new Set(['', held.class ?? ''])) this.sums.get(name)?.add(held);
    this.noteDue(held);
  }

  private noteDue({ since, until, ends = Infinity, shown }: Held): void {
    this.due.until = Math.min(this.due.until, ends);
    if (shown) return;
    if (until === undefined) this.due.since = Math.min(this.due.since, since);
    else this.due.until = Math.min(this.due.until, until);
  }

  private withdraw(id: string): void {
    const reservation = this.standing.get(id);
    if (reservation)
      for (const name of new Set(['', reservation.class ?? ''])) this.sums.get(name)?.remove(reservation);
    this.standing.delete(id);
  }

  private remove(id: string): void {
    this.withdraw(id);
    this.lapsed.delete(id);
    this.stored.delete(id);
  }
}
