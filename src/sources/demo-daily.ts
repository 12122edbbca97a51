/** The demo's polled link: a gigabit port with busy evenings and quieter weekends, and four weeks of past. */
import { concatMap, defer, timer, type Observable } from 'rxjs';
import type { Config } from '../config/schema.js';
import type { SlotRecord, SlotValues } from '../ingest/slot-record.js';
import { seededRandom } from '../numeric/random.js';
import { parseRate, parseSize } from '../units/quantity.js';

const LINK = 'demo/daily';
const SLOT_MS = 300_000;
const DAY_SLOTS = 288;
const PAST_SLOTS = 28 * DAY_SLOTS;
const CAPACITY = parseRate('1Gbit/s');
export const PACKET_BYTES = 1000;

export const DAILY_RULE: Config['links'][number] = { match: LINK, capacity: CAPACITY, buffer: parseSize('20ms') };

/** A share of the capacity, the same for each five minutes. It follows from the time alone. */
export function loadAt(time: number): number {
  const slot = Math.floor(time / SLOT_MS);
  const evening = Math.exp(1.1 * (Math.cos(2 * Math.PI * (slot / DAY_SLOTS - 20 / 24)) - 1));
  const weekend = [0, 6].includes(new Date(time).getUTCDay()) ? 0.7 : 1;
  const noise = 0.05 * seededRandom(slot).normal() + 0.04 * seededRandom(Math.floor(slot / 24)).normal();
  return 0.55 * evening * weekend * Math.exp(noise);
}

/** A link's `past` slots at once, and then each as it ends. `valuesOf` is given their numbers from the epoch. */
export function polledRecords(
  head: Pick<SlotRecord, 'link' | 'slotMs' | 'port'>,
  past: number,
  valuesOf: (slots: number[]) => SlotValues,
): Observable<SlotRecord> {
  return defer(() => {
    let next = 0;
    return timer(0, 1000).pipe(
      concatMap((): SlotRecord[] => {
        const end = Math.floor(Date.now() / head.slotMs);
        const first = Math.max(next, end - past);
        if (end <= first) return [];
        next = end;
        const slots = Array.from({ length: end - first }, (_, slot) => first + slot);
        return [{ ...head, start: first * head.slotMs, ...valuesOf(slots) }];
      }),
    );
  });
}

export const dailyRecords$ = polledRecords({ link: LINK, slotMs: SLOT_MS }, PAST_SLOTS, (slots) => {
  const packetsIn = (slot: number): number =>
    Math.round((loadAt(slot * SLOT_MS) * CAPACITY.amount * SLOT_MS) / 1000 / PACKET_BYTES);
  const packets = Float64Array.from(slots, packetsIn);
  return { packets, bytes: packets.map((count) => count * PACKET_BYTES), drops: packets.map(() => 0) };
});
