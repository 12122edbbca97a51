/** The events that the slots show at once. The log is fed a piece at a time, and is never changed in place. */
import { z } from 'zod';
import { formatCount, formatRate, formatShare, roughly } from '../../units/format.js';
import type { Unit } from '../../units/quantity.js';
import type { ForecastSettings } from '../assessment.js';
import { LEAST_DROP_RATE } from '../port/dropping.js';
import { exceeds } from '../port/impossible.js';
import type { PortTraffic } from '../port/offered.js';
import { packetCounts } from '../port/packet-loss.js';
import { FULL_PACKET, SHORTEST_POLL_SECONDS, stretchesOf } from '../port/port.js';
import { SHORTEST_SILENCE_SECONDS, SILENT_SHARE } from '../port/silence.js';
import { FEWEST_DROPS } from '../port/stray-drops.js';
import type { LinkEvent } from './event.js';

/** Beyond this many, the commonest kind loses its oldest. */
export const MOST_EVENTS = 100;
/** A port that sends this share of its capacity for a second, or for a poll, is full. */
const FULL_SHARE = 0.95;
/** Congestion that comes back within this many seconds, or after one quiet poll, is the same spell. */
const MOST_PAUSE_SECONDS = 60;
/** Silence is no event on a link that is silent for more than this share of the time. */
const MOSTLY_SILENT = 0.2;

const amount = z.number().min(0);
const span = z.object({ start: z.number(), end: z.number() });
/** The packets that the link had been offered, and had dropped, since its log began. */
const packets = z.object({ offered: amount, dropped: amount });

const entrySchema = z.discriminatedUnion('kind', [
  /** `peak` is the highest share of the capacity that a second or a poll took. */
  span.extend({ kind: z.literal('congestion'), peak: amount, before: packets, after: packets }),
  span.extend({ kind: z.literal('silent') }),
  /** Per second. */
  span.extend({ kind: z.literal('capacity-change'), before: amount, after: amount }),
]);
type Entry = z.infer<typeof entrySchema>;

export const eventLogSchema = z.object({
  /** By their starts. */
  entries: z.array(entrySchema),
  /** The last that was known, per second. */
  capacity: amount.nullable(),
  packets,
  /** Over all the measured slots. */
  totals: z.object({ carried: amount, seconds: amount, silentSeconds: amount }),
});
export type EventLog = z.infer<typeof eventLogSchema>;

export const NO_EVENTS: EventLog = {
  entries: [],
  capacity: null,
  packets: { offered: 0, dropped: 0 },
  totals: { carried: 0, seconds: 0, silentSeconds: 0 },
};

/** A poll, or a second of shorter slots. `seconds` are those that were measured, and the capacity is per second. */
interface Block extends Pick<Entry, 'start' | 'end'>, z.infer<typeof packets> {
  carried: number;
  seconds: number;
  capacity: number | null;
}

type Settings = Pick<ForecastSettings, 'slotSeconds' | 'capacity' | 'target'>;

function* blocksOf(traffic: PortTraffic, start: number, { slotSeconds, capacity }: Settings): Generator<Block> {
  const { carried, drops, possible } = traffic;
  const dropping = drops && exceeds(drops, 0) ? packetCounts(drops, traffic) : null;
  const size = possible.port.unit === 'bytes' ? (traffic.packetSize ?? FULL_PACKET) : 1;
  const length = Math.ceil(SHORTEST_POLL_SECONDS / slotSeconds - 1e-9);
  const timeOf = (slot: number): number => Math.round(start + 1000 * slotSeconds * slot);
  for (const stretch of stretchesOf(possible.port, carried.length, capacity ?? 0)) {
    for (let first = stretch.from, end: number; first < stretch.to; first = end) {
      // The last block takes the rest, as a few slots say nothing of a second.
      end = first + 2 * length > stretch.to ? stretch.to : first + length;
      let [sent, slots, offered, dropped] = [0, 0, 0, 0];
      for (let slot = first; slot < end; slot++) {
        if (carried[slot] >= 0) {
          sent += carried[slot];
          slots++;
        }
        if (dropping && dropping.drops[slot] >= 0) {
          offered += dropping.offered[slot];
          dropped += dropping.drops[slot];
        }
      }
      const load = { carried: sent, seconds: slots * slotSeconds, capacity: stretch.capacity / slotSeconds || null };
      yield { start: timeOf(first), end: timeOf(end), offered: dropping ? offered : sent / size, dropped, ...load };
    }
  }
}

/** Whether it is long or bad enough to be told. */
function isEvent(entry: Entry, slotSeconds: number): boolean {
  const seconds = (entry.end - entry.start) / 1000;
  if (entry.kind === 'silent') return seconds >= Math.max(SHORTEST_SILENCE_SECONDS, 2 * slotSeconds);
  return entry.kind !== 'congestion' || entry.peak >= FULL_SHARE || isLoss(entry);
}

function isLoss({ start, end, before, after }: Extract<Entry, { kind: 'congestion' }>): boolean {
  return after.dropped - before.dropped >= Math.max(FEWEST_DROPS, (LEAST_DROP_RATE * (end - start)) / 1000);
}

/** The `entries` with one more. The last of its kind is over by now, and goes if it came to nothing. */
function withEntry(entries: Entry[], entry: Entry, slotSeconds: number): Entry[] {
  const kept = [...entries.filter((each) => each.kind !== entry.kind || isEvent(each, slotSeconds)), entry];
  if (kept.length <= MOST_EVENTS) return kept;
  const [commonest] = entrySchema.options
    .map(({ shape }) => kept.filter(({ kind }) => kind === shape.kind.value))
    .sort((one, other) => other.length - one.length);
  return kept.filter((each) => each !== commonest[0]);
}

function withBlock(log: EventLog, block: Block, { slotSeconds, target }: Settings): EventLog {
  const { start, end, carried, seconds, capacity, offered, dropped } = block;
  let { entries } = log;
  const add = (entry: Entry, replaced?: Entry): void => {
    entries = replaced ? entries.with(entries.indexOf(replaced), entry) : withEntry(entries, entry, slotSeconds);
  };
  const after = { offered: log.packets.offered + offered, dropped: log.packets.dropped + dropped };
  if (capacity !== null && log.capacity !== null && Math.abs(capacity / log.capacity - 1) > 1e-9)
    add({ kind: 'capacity-change', start, end: start, before: log.capacity, after: capacity });

  const load = capacity && seconds >= SHORTEST_POLL_SECONDS - 1e-9 ? carried / seconds / capacity : 0;
  if (load >= FULL_SHARE || dropped > target * offered) {
    const last = entries.findLast((entry) => entry.kind === 'congestion');
    if (last && start - last.end <= 1000 * Math.max(MOST_PAUSE_SECONDS, slotSeconds))
      add({ ...last, end, peak: Math.max(last.peak, load), after }, last);
    else add({ kind: 'congestion', start, end, peak: load, before: log.packets, after });
  }

  const { totals } = log;
  const silent = seconds > 0 && carried / seconds < (SILENT_SHARE * totals.carried) / totals.seconds;
  if (silent) {
    const last = entries.findLast(({ kind }) => kind === 'silent');
    if (last && start - last.end <= 1000 * slotSeconds) add({ ...last, end }, last);
    else if (totals.silentSeconds <= MOSTLY_SILENT * totals.seconds) add({ kind: 'silent', start, end });
  }
  return {
    entries,
    capacity: capacity ?? log.capacity,
    packets: after,
    totals: {
      carried: totals.carried + carried,
      seconds: totals.seconds + seconds,
      silentSeconds: totals.silentSeconds + (silent ? seconds : 0),
    },
  };
}

/** The log with the slots that follow it, of which the first begins at `start`. */
export function logSlots(log: EventLog, traffic: PortTraffic, start: number, settings: Settings): EventLog {
  let logged = log;
  for (const block of blocksOf(traffic, start, settings)) logged = withBlock(logged, block, settings);
  return logged;
}

function describe(entry: Entry, unit: Unit): Pick<LinkEvent, 'kind' | 'message'> {
  if (entry.kind === 'silent') return { kind: entry.kind, message: 'carried next to nothing' };
  if (entry.kind === 'capacity-change') {
    const [before, after] = [entry.before, entry.after].map((rate) => formatRate(rate, unit));
    return {
      kind: entry.kind,
      message: `the capacity ${entry.after > entry.before ? 'rose' : 'fell'} from ${before} to ${after}`,
    };
  }
  const { peak, before, after } = entry;
  if (!isLoss(entry)) return { kind: 'full', message: `full, at up to ${formatShare(roughly(peak))} of capacity` };
  const dropped = after.dropped - before.dropped;
  const share = formatShare(roughly(Math.min(dropped / (after.offered - before.offered), 1)));
  return {
    kind: 'loss',
    message: `${peak >= FULL_SHARE ? 'full, ' : ''}${share} lost (${formatCount(Math.round(dropped), 'packet')})`,
  };
}

export function loggedEvents({ entries }: EventLog, unit: Unit, slotSeconds: number): LinkEvent[] {
  return entries
    .filter((entry) => isEvent(entry, slotSeconds))
    .map((entry) => {
      const { kind, message } = describe(entry, unit);
      return { kind, start: entry.start, end: entry.end, message };
    });
}
