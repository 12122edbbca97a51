import { cutByPort, type PortState } from '../port-states.js';
import { slotCount, type SlotRecord, SLOTS_A_PIECE } from '../slot-record.js';
import {
  advanceCounter,
  coarseCounterWarning,
  type Counter,
  type CounterRules,
  discardRules,
  FAILED_POLLS,
  newCounter,
} from '../slots/counter.js';
import { type Grid, markMissing, newGrid, positionOf, spread, takeSlots } from '../slots/grid.js';
import { counterFields, type CounterFields } from './counter-fields.js';
import { linkValues } from './link-values.js';
import { hasShifted, isUneven, notePoll, type PollPhase } from './poll-phase.js';
import { takeReadings, type TimedReading } from './port-log.js';
import type { Source } from './presets.js';
import type { Poll } from './samples.js';
import { addGauge, isGauge, isQueueTraffic } from './side-readings.js';
import { close, isClosed, newTimeline, openTimes, type Timeline } from './timeline.js';
import type { RaiseWarning } from './warnings.js';

type Readings = Map<string, bigint | number>;

interface Series {
  counter: Counter;
  grid: Grid;
  pollMs: number;
  /** Set for discards and queues, which never delay or move the traffic's slots, but are waited for if they come `apart`. */
  discards?: 'beside' | 'apart';
}

/** One link's polls on their way to slots. Each field is a series of its own, since gnmic may send them apart. */
export interface CounterFeed extends Timeline<Readings>, PollPhase {
  link: string;
  series: Map<string, Series>;
  /** Slots begin at a poll: off the polls, each would be a blend of two, which hides bursts. */
  origin: number;
  nextSlot: number;
  lastPoll: number | null;
  /** The port as of the slots that were sent, and what has been said of it since, oldest first. */
  port: PortState;
  portLog: TimedReading[];
  linux: boolean;
  /** The ifIndex of its last poll, or `twins` once two have come at one time. */
  index?: { value: string; time: number } | 'twins';
}

/** A longer gap is left as a hole between records, and a field that is silent for so long is no longer waited for. */
const GAP_SLOTS = 64;
const WRAP = 2 ** 32;
const SMALLEST_FRAME_BYTES = 64;

export function newCounterFeed(link: string): CounterFeed {
  return {
    ...newTimeline(),
    link,
    series: new Map(),
    origin: 0,
    nextSlot: 0,
    lastPoll: null,
    port: { unused: true },
    portLog: [],
    linux: false,
    offset: 0,
    blend: 0,
    adrift: 0,
  };
}

/** Gives the number of cells opened, or null for a poll that is too late. */
export function addPoll(feed: CounterFeed, { link, time, readings }: Poll, raise: RaiseWarning): number | null {
  if (isClosed(feed, time)) return null;
  const known = feed.open.get(time);
  const cell: Readings = known ?? new Map<string, bigint | number>();
  feed.open.set(time, cell);
  if (readings.some(([name, value]) => (cell.get(name) ?? value) !== value)) raise(link, 'colliding-times');
  // Times are cut short, not rounded, so the lowest reading is the nearest to its time.
  for (const [name, value] of readings) if (value <= (cell.get(name) ?? value)) cell.set(name, value);
  return known ? 0 : 1;
}

/** A source, with the names of the counters of one link's direction. */
type LinkSource = Source & CounterFields;

const trafficOf = ({ series }: CounterFeed): Series[] => [...series.values()].filter(({ discards }) => !discards);

function hasTraffic(readings: Readings, { traffic }: LinkSource): boolean {
  return traffic.some((name) => readings.has(name));
}

function rulesFor(name: string, source: LinkSource): CounterRules {
  if (isQueueTraffic(name)) return { pollMs: source.slot };
  if (!source.traffic.includes(name)) return discardRules(source.slot);
  const bytes = source.bytes.flat().includes(name);
  const rules = { pollMs: source.slot, failedPolls: bytes ? FAILED_POLLS : 0 };
  if (!source.lineRate) return rules;
  return { ...rules, wrap32: { mostPerSecond: source.lineRate.amount / (bytes ? 1 : SMALLEST_FRAME_BYTES) } };
}

function applyPoll(feed: CounterFeed, time: number, readings: Readings, source: LinkSource, raise: RaiseWarning): void {
  const { link, series } = feed;
  const faults = new Map<string, { from: number; to: number }>();
  for (const [name, value] of readings) {
    const grid = { ...newGrid(feed.origin, source.slot), first: feed.nextSlot };
    const each: Series = series.get(name) ?? { counter: newCounter(), grid, pollMs: source.slot };
    series.set(name, each);
    if (source.traffic.includes(name)) delete each.discards;
    else each.discards = hasTraffic(readings, source) ? 'beside' : 'apart';
    if (isGauge(name)) {
      if (addGauge(each, [name, value], time)) faults.set('cleared', { from: feed.lastPoll ?? time, to: time });
      continue;
    }
    const rules = rulesFor(name, source);
    const step = advanceCounter(each.counter, time, value, rules);
    if (!step) continue;
    spread(each.grid, step.from, step.to, step.amount);
    if (each.discards) continue;
    if (step.fault) faults.set(step.fault, step);
    else each.pollMs = step.to - step.from;
    const wrapMs = rules.wrap32 && value < WRAP ? (1000 * WRAP) / rules.wrap32.mostPerSecond : Infinity;
    if (wrapMs < each.pollMs) raise(link, 'narrow-counter', wrapMs);
    if (each !== trafficOf(feed)[0]) continue;
    notePoll(feed, positionOf(each.grid, time), each.pollMs / source.slot);
    if (isUneven(feed)) raise(link, 'uneven-polls', feed.blend * source.slot);
  }
  if (hasTraffic(readings, source)) feed.lastPoll = time;

  const [missed, reset] = [faults.get('missed-poll'), faults.get('reset') ?? faults.get('cleared')];
  if (missed) raise(link, 'missed-polls', missed.to - missed.from);
  if (!reset) return;
  raise(link, 'counter-reset');
  // In the same reboot, another of the link's counters may have passed for a wrap.
  for (const { grid } of series.values()) markMissing(grid, reset.from, reset.to);
}

/** The slots that every field still being polled has passed, and `extra` more. The `last` of a stretch waits for no discards. */
function takeRecord(feed: CounterFeed, source: LinkSource, extra = 0, last = false): SlotRecord[] {
  const { link, series, lastPoll } = feed;
  if (lastPoll === null) return [];
  const { slot } = source;
  const lastOf = (counter: Counter): number => counter.last?.time ?? lastPoll;
  const times = [...series.values()]
    .filter(({ discards }) => !discards || (discards === 'apart' && !last))
    .map(({ counter }) => lastOf(counter))
    .filter((time) => lastPoll - time <= 1.5 * slot);
  const until = Math.floor(positionOf(newGrid(feed.origin, slot), Math.min(lastPoll, ...times))) + extra;
  if (until <= feed.nextSlot) return [];

  const counts = new Map([...series].map(([name, { grid }]) => [name, takeSlots(grid, until, 'missing')]));
  const values = linkValues(counts, source, { inbound: link.endsWith('/rx'), linux: feed.linux });
  const [start, began] = [slot * (Math.round(feed.origin / slot) + feed.nextSlot), feed.origin + slot * feed.nextSlot];
  feed.nextSlot = until;
  for (const [name, { counter }] of series) if (lastPoll - lastOf(counter) > GAP_SLOTS * slot) series.delete(name);
  const record = { link, start, slotMs: slot, ...values };
  if (slotCount(record) === 0) return [];
  return cutByPort(record, feed.port, takeReadings(feed.portLog, began, slot, slotCount(record)));
}

/** Keep-alives alone move a multicast counter at even pauses, so one field that moves at every poll clears the link. */
function checkRefresh(feed: CounterFeed, slot: number, raise: RaiseWarning): void {
  const all = trafficOf(feed);
  if (all.some(({ counter }) => counter.pause === 1)) return;
  const warning = all.map(({ counter, pollMs }) => coarseCounterWarning(counter, pollMs, slot)).find(Boolean);
  if (warning) raise(feed.link, 'coarse-counter', 0, warning.message);
}

/** Discards that are still waited for, though the link has fallen quiet. */
export function overdueDiscards({ series, lastPoll }: CounterFeed, until: number, slot: number): Series[] {
  if (lastPoll === null || until - lastPoll <= 1.5 * slot) return [];
  return [...series.values()].filter(({ discards }) => discards === 'apart');
}

/** A long gap across which discards rose is not left as a hole, since its slots hold them. */
function lostInGap({ series }: CounterFeed, readings: Readings, gap: number, source: LinkSource): boolean {
  const rose = (name: string): boolean => Number(readings.get(name)) > Number(series.get(name)?.counter.last?.value);
  return gap > 0 && gap <= SLOTS_A_PIECE * source.slot && source.drops.flat().some(rose);
}

/** Where only a port's queues are polled, their counters are its traffic. */
function linkSource({ link, series, open }: CounterFeed, given: Source): LinkSource {
  const source = { ...given, ...counterFields(given, link.endsWith('/rx') ? 'rx' : 'tx') };
  if (source.traffic.some((name) => series.has(name))) return source;
  const queues = new Set([...series.keys()].filter(isQueueTraffic));
  for (const readings of open.values()) {
    if (hasTraffic(readings, source)) return source;
    for (const name of readings.keys()) if (isQueueTraffic(name)) queues.add(name);
  }
  return queues.size > 0 ? { ...source, traffic: [...queues] } : source;
}

/** Applies the polls up to `until` in order, and gives the slots that they complete. */
export function closePolls(feed: CounterFeed, until: number, given: Source, raise: RaiseWarning): SlotRecord[] {
  const source = linkSource(feed, given);
  const records: SlotRecord[] = [];
  const beginAt = (time: number, extra: number): void => {
    records.push(...takeRecord(feed, source, extra, true));
    Object.assign(feed, { series: new Map(), origin: time, nextSlot: 0, offset: 0, adrift: 0 });
  };
  for (const time of openTimes(feed, until)) {
    const readings = feed.open.get(time);
    if (!readings) continue;
    if (!hasTraffic(readings, source)) {
      feed.open.delete(time);
      const ahead = time - (feed.lastPoll ?? time);
      if (ahead > 0 && ahead <= GAP_SLOTS * source.slot) applyPoll(feed, time, readings, source, raise);
      continue;
    }
    const follows = close(feed, time, GAP_SLOTS * source.slot, 0);
    const gap = time - (feed.lastPoll ?? time);
    if (follows === null ? !lostInGap(feed, readings, gap, source) : follows !== feed.lastPoll) {
      if (gap > 0) raise(feed.link, 'missed-polls', gap);
      // One missing slot carries the warning, even where no two polls are ever near enough to give a count.
      beginAt(time, gap > 0 ? 1 : 0);
    }
    applyPoll(feed, time, readings, source, raise);
    if (!hasShifted(feed)) continue;
    beginAt(time, 0);
    applyPoll(feed, time, readings, source, raise);
  }
  checkRefresh(feed, source.slot, raise);
  for (const each of overdueDiscards(feed, until, source.slot)) each.discards = 'beside';
  return [...records, ...takeRecord(feed, source)];
}
