/** The demo's polled link: a gigabit port with busy evenings and quieter weekends, and four weeks of past. */
import { concatMap, defer, timer, type Observable } from 'rxjs';
import type { Config } from '../config/schema.js';
import type { SlotRecord } from '../ingest/slot-record.js';
import { seededRandom } from '../numeric/random.js';
import { parseRate, parseSize } from '../units/quantity.js';

const LINK = 'demo/daily';
const SLOT_MS = 300_000;
const DAY_SLOTS = 288;
const PAST_SLOTS = 28 * DAY_SLOTS;
const CAPACITY = parseRate('1Gbit/s');
const PACKET_BYTES = 1000;

export const DAILY_RULE: Config['links'][number] = { match: LINK, capacity: CAPACITY, buffer: parseSize('20ms') };

/** It follows from the slot's time alone. */
function packetsIn(slot: number): number {
  const evening = Math.exp(1.1 * (Math.cos(2 * Math.PI * (slot / DAY_SLOTS - 20 / 24)) - 1));
  const weekend = [0, 6].includes(new Date(slot * SLOT_MS).getUTCDay()) ? 0.7 : 1;
  const noise = 0.05 * seededRandom(slot).normal() + 0.04 * seededRandom(Math.floor(slot / 24)).normal();
  const load = 0.55 * evening * weekend * Math.exp(noise);
  return Math.round((load * CAPACITY.amount * SLOT_MS) / 1000 / PACKET_BYTES);
}

export const dailyRecords$: Observable<SlotRecord> = defer(() => {
  let next = 0;
  return timer(0, 1000).pipe(
    concatMap((): SlotRecord[] => {
      const end = Math.floor(Date.now() / SLOT_MS);
      const first = Math.max(next, end - PAST_SLOTS);
      if (end <= first) return [];
      next = end;
      const packets = Float64Array.from({ length: end - first }, (_, slot) => packetsIn(first + slot));
      const [bytes, drops] = [packets.map((count) => count * PACKET_BYTES), packets.map(() => 0)];
      return [{ link: LINK, start: first * SLOT_MS, slotMs: SLOT_MS, packets, bytes, drops }];
    }),
  );
});
