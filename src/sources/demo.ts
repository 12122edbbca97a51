import { concatMap, defer, merge, timer, type Observable } from 'rxjs';
import { mapSlotValues, type SlotRecord, type SlotValues } from '../ingest/slot-record.js';
import { modelFromSpec } from '../models/spec.js';
import { seededRandom } from '../numeric/random.js';
import { parseRate, parseSize, ratePerSlot, type Unit } from '../units/quantity.js';
import type { Config } from '../config/schema.js';
import { DAILY_RULE, dailyRecords$ } from './demo-daily.js';
import { watermarkRecords$, WATERMARKS_RULE } from './demo-watermarks.js';

const SLOT_MS = 10;
const TICK_MS = 1000;
/** Enough past to fill the window and score some horizons, so that the first report is a whole one. */
const PAST_SLOTS = 32_768;
/** A multiple of the video's period. */
const LOOP_SLOTS = 196_608;

const KEY_FRAME = 90;
const GROUP_OF_PICTURES = [KEY_FRAME, 12, 12, 35, 12, 12, 35, 12, 12, 35, 12, 12];

interface DemoLink {
  link: string;
  unit: Unit;
  capacity: string;
  buffer: string;
  model: object;
  /** The link shows what a real port would: what it sent, dropped and had queued. */
  behindQueue?: true;
}

const LINKS: DemoLink[] = [
  { link: 'demo/steady', unit: 'packets', capacity: '7kpps', buffer: '40pkt', model: { kind: 'poisson', rate: 50 } },
  {
    link: 'demo/bursty',
    unit: 'packets',
    capacity: '1.7kpps',
    buffer: '100pkt',
    model: { kind: 'mmpp2', rates: [5, 20], alpha: 0.01, beta: 0.1 },
  },
  {
    link: 'demo/video',
    unit: 'packets',
    capacity: '5kpps',
    buffer: '64pkt',
    model: { kind: 'periodic', rates: GROUP_OF_PICTURES },
  },
  {
    link: 'demo/long-memory',
    unit: 'bytes',
    capacity: '10Gbit/s',
    buffer: '5ms',
    model: { kind: 'fgn', mean: 8e6, variance: 2.6e12, hurst: 0.85 },
  },
  {
    link: 'demo/dropping',
    unit: 'packets',
    capacity: '8kpps',
    buffer: '100pkt',
    model: { kind: 'mmpp2', rates: [40, 110], alpha: 0.02, beta: 0.1 },
    behindQueue: true,
  },
];

function portCounters(offered: Float64Array, { unit, capacity, buffer }: DemoLink): SlotValues {
  const [rate, room] = [ratePerSlot(parseRate(capacity), SLOT_MS / 1000), parseSize(buffer).amount];
  const [sent, drops, backlog] = [offered.slice(), offered.slice(), offered.slice()];
  let queue = 0;
  offered.forEach((count, slot) => {
    sent[slot] = Math.min(queue + count, rate);
    drops[slot] = Math.max(queue + count - rate - room, 0);
    backlog[slot] = queue += count - sent[slot] - drops[slot];
  });
  return { [unit]: sent, drops, backlog };
}

function loopOf(link: DemoLink, seed: number): SlotValues {
  const counts = modelFromSpec(link.model)
    .generate(LOOP_SLOTS, seededRandom(seed))
    .map((count) => Math.max(0, Math.round(count)));
  return link.behindQueue ? portCounters(counts, link) : { [link.unit]: counts };
}

export const DEMO_RULES: Config['links'] = [
  DAILY_RULE,
  WATERMARKS_RULE,
  ...LINKS.map(({ link, capacity, buffer }) => ({
    match: link,
    capacity: parseRate(capacity),
    buffer: parseSize(buffer),
  })),
];

/**
 * Synthetic links, with some minutes of past and then a record a second. A slot's count follows from its time alone,
 * so a restarted demo, or a second one, only repeats what was sent.
 */
const fineRecords$: Observable<SlotRecord> = defer(() => {
  const loops = LINKS.map(loopOf);
  let next = Math.floor(Date.now() / SLOT_MS) - PAST_SLOTS;
  return timer(0, TICK_MS).pipe(
    concatMap(() => {
      const end = Math.floor(Date.now() / SLOT_MS);
      const first = Math.max(next, end - PAST_SLOTS);
      if (end <= first) return [];
      next = end;
      const part = (loop: Float64Array): Float64Array =>
        Float64Array.from({ length: end - first }, (_, slot) => loop[(first + slot) % LOOP_SLOTS]);
      return LINKS.map(({ link }, index): SlotRecord => ({
        link,
        start: first * SLOT_MS,
        slotMs: SLOT_MS,
        ...mapSlotValues(loops[index], part),
      }));
    }),
  );
});

export const demoRecords$: Observable<SlotRecord> = merge(fineRecords$, dailyRecords$, watermarkRecords$);
