import { concatMap, defer, merge, timer, type Observable } from 'rxjs';
import type { Config } from '../config/schema.js';
import { sum } from '../forecast/weighted.js';
import { withClassTotals } from '../ingest/class-totals.js';
import type { PortFacts } from '../ingest/port-facts.js';
import { mapSlotValues, type SlotRecord, type SlotValues } from '../ingest/slot-record.js';
import { modelFromSpec } from '../models/spec.js';
import { seededRandom } from '../numeric/random.js';
import { parseRate, parseSize, ratePerSlot, type Size, type Unit } from '../units/quantity.js';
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

interface DemoQueue {
  buffer: string;
  model: object;
}

interface DemoPort {
  link: string;
  unit: Unit;
  capacity: string;
}

/** Behind a queue, a link shows what a real port would: what it sent, dropped and had queued. Classes always are. */
type DemoLink = DemoPort & ((DemoQueue & { behindQueue?: true }) | { classes: DemoClass[] });

/** The first is served first. */
interface DemoClass extends DemoQueue {
  name: string;
  /** In milliseconds. */
  maxDelay?: number;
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
  {
    link: 'demo/classes',
    unit: 'packets',
    capacity: '10kpps',
    classes: [
      { name: 'voice', buffer: '50pkt', maxDelay: 5, model: { kind: 'poisson', rate: 10 } },
      { name: 'video', buffer: '200pkt', model: { kind: 'mmpp2', rates: [20, 50], alpha: 0.02, beta: 0.1 } },
      { name: 'best-effort', buffer: '200pkt', model: { kind: 'mmpp2', rates: [30, 90], alpha: 0.02, beta: 0.1 } },
    ],
  },
];

function offeredBy({ model }: DemoQueue, seed: number): Float64Array {
  return modelFromSpec(model)
    .generate(LOOP_SLOTS, seededRandom(seed))
    .map((count) => Math.max(0, Math.round(count)));
}

/** What the queue sends is taken out of each slot's `service`. */
function queueCounters(queue: DemoQueue, seed: number, unit: Unit, service: Float64Array): SlotValues {
  const [offered, room] = [offeredBy(queue, seed), parseSize(queue.buffer).amount];
  const [sent, drops, backlog] = [offered.slice(), offered.slice(), offered.slice()];
  let queued = 0;
  offered.forEach((count, slot) => {
    sent[slot] = Math.min(queued + count, service[slot]);
    drops[slot] = Math.max(queued + count - sent[slot] - room, 0);
    backlog[slot] = queued += count - sent[slot] - drops[slot];
    service[slot] -= sent[slot];
  });
  return { [unit]: sent, drops, backlog };
}

function loopOf(link: DemoLink, seed: number): SlotValues {
  const service = new Float64Array(LOOP_SLOTS).fill(ratePerSlot(parseRate(link.capacity), SLOT_MS / 1000));
  if ('classes' in link)
    return withClassTotals(
      link.classes.map((each, at) => [each.name, queueCounters(each, 100 * seed + at, link.unit, service)]),
    );
  return link.behindQueue ? queueCounters(link, seed, link.unit, service) : { [link.unit]: offeredBy(link, seed) };
}

function portOf(link: DemoLink): PortFacts | undefined {
  if (!('classes' in link)) return undefined;
  return {
    classes: link.classes.map(({ name, buffer, maxDelay }, priority) => ({
      name,
      priority,
      buffer: parseSize(buffer),
      maxDelay,
    })),
  };
}

function bufferOf(link: DemoLink): Size {
  const buffers = ('classes' in link ? link.classes : [link]).map(({ buffer }) => parseSize(buffer));
  return { ...buffers[0], amount: sum(buffers.map(({ amount }) => amount)) };
}

export const DEMO_RULES: Config['links'] = [
  DAILY_RULE,
  WATERMARKS_RULE,
  ...LINKS.map((link) => ({ match: link.link, capacity: parseRate(link.capacity), buffer: bufferOf(link) })),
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
        port: portOf(LINKS[index]),
        ...mapSlotValues(loops[index], part),
      }));
    }),
  );
});

export const demoRecords$: Observable<SlotRecord> = merge(fineRecords$, dailyRecords$, watermarkRecords$);
