import type { SlotRecord } from '../slot-record.js';
import { addToSlot, newGrid, spread } from '../slots/grid.js';
import { newTcpTally, tallyTcp, tcpFacts, type TcpTally } from '../tcp-share.js';
import { forgetSilences, noteDatagram, type Outage, outagesOf, type Stream } from './datagrams.js';
import { checkHabits, type Habits, newHabits } from './flow-habits.js';
import { newSampling, noteSampling, type Sampling, samplingFacts, scalingOf } from './flow-sampling.js';
import type { Source } from './presets.js';
import type { Flow } from './samples.js';
import { close, isClosed, newTimeline, openTimes, type Timeline } from './timeline.js';
import type { RaiseWarning } from './warnings.js';

type Sums = Map<string, { bytes: number; packets: number }>;

interface FlowLink {
  /** Its first slot. */
  since: number;
  /** The units that its flows have had. */
  bytes: boolean;
  packets: boolean;
  sampling: Sampling;
  habits: Habits;
  tcp: TcpTally;
}

/** One exporter's flows on their way to slots, each known by its start. While it sends, its silent links carry nothing. */
export interface FlowFeed extends Timeline<Sums> {
  links: Map<string, FlowLink>;
  streams: Map<string, Stream>;
  /** The last of pmacct's stamps, how many times it has changed, and the least change. */
  bins: { last: number; changes: number; leastMs: number };
}

/** An exporter that sends nothing at all for this long is taken to be down, not idle. */
const SILENCE = { ms: 60_000, slots: 1000 };
/** Of a longer flow, only the share of its last part is counted. */
const LONGEST_FLOW = { ms: 3_600_000, slots: 8192 };
/** Slots of all links in one closing. The rest wait for the next. */
const MOST_SLOTS = 250_000;
const FLOWS_REMEMBERED = 65_536;

export function newFlowFeed(): FlowFeed {
  return { ...newTimeline(), links: new Map(), streams: new Map(), bins: { last: NaN, changes: 0, leastMs: Infinity } };
}

export function newFlowLink(): FlowLink {
  return {
    since: Infinity,
    bytes: false,
    packets: false,
    sampling: newSampling(),
    habits: newHabits(),
    tcp: newTcpTally(),
  };
}

function checkBins({ bins }: FlowFeed, { link, time }: Flow, slot: number, raise: RaiseWarning): void {
  const change = Math.abs(time - bins.last);
  if (change > 0) Object.assign(bins, { changes: bins.changes + 1, leastMs: Math.min(bins.leastMs, change) });
  bins.last = time;
  if (bins.changes >= 2 && bins.leastMs > slot) raise(link, 'coarse-bins', bins.leastMs);
}

/** Spreads a flow over its slots. Gives the number of cells opened, or null where all of those slots are closed. */
export function addFlow(feed: FlowFeed, flow: Flow, source: Source, raise: RaiseWarning): number | null {
  const { link, time, bytes = NaN, packets = NaN } = flow;
  const { slot } = source;
  const duration = time - flow.start;
  const counted = Math.min(duration, LONGEST_FLOW.ms, LONGEST_FLOW.slots * slot);
  const known = feed.links.get(link) ?? newFlowLink();
  feed.links.set(link, known);
  const { rate, scale } = scalingOf(known.sampling, flow, source, raise);
  noteSampling(known.sampling, flow, { rate, scale });
  checkHabits(known.habits, flow, (packets * scale) / rate || 0, source, raise);
  tallyTcp(known.tcp, bytes * scale, flow.tcp, FLOWS_REMEMBERED);
  if (flow.datagram) noteDatagram(feed.streams, flow.datagram, flow.start, time);
  if (duration > slot) raise(link, 'spread-flows', duration);
  if (source.preset === 'pmacct') checkBins(feed, flow, slot, raise);

  const shares = newGrid(slot * Math.floor((time - counted) / slot), slot);
  if (duration === 0) addToSlot(shares, 0, 1);
  else spread(shares, time - counted, time, counted / duration);
  known.bytes ||= flow.bytes !== undefined;
  known.packets ||= flow.packets !== undefined;
  let [opened, closed] = [0, 0];
  shares.amounts.forEach((share, at) => {
    if (share === 0) return;
    const start = shares.origin + at * slot;
    const cell = feed.open.get(start) ?? (isClosed(feed, start) ? undefined : (new Map() as Sums));
    if (!cell) {
      closed++;
      return;
    }
    const sums = cell.get(link) ?? { bytes: 0, packets: 0 };
    if (cell.size === 0) feed.open.set(start, cell);
    if (!cell.has(link)) {
      cell.set(link, sums);
      opened++;
    }
    sums.bytes += bytes * scale * share;
    sums.packets += packets * scale * share;
    known.since = Math.min(known.since, start);
  });
  if (closed === shares.amounts.length) return null;
  if (closed > 0 || counted < duration) raise(link, 'late-samples');
  return opened;
}

/** Consecutive slots. One that is undefined was not measured. */
interface Run {
  start: number;
  cells: (Sums | undefined)[];
}

function recordsOf({ links }: FlowFeed, { start, cells }: Run, slotMs: number): SlotRecord[] {
  return [...links].flatMap(([link, known]) => {
    const first = Math.max(0, Math.round((known.since - start) / slotMs));
    const own = cells.slice(first);
    const [bytes, packets] = (['bytes', 'packets'] as const).map((unit) =>
      known[unit] ? Float64Array.from(own, (cell) => (cell ? (cell.get(link)?.[unit] ?? 0) : NaN)) : undefined,
    );
    const port = { ...samplingFacts(known.sampling), ...tcpFacts(known.tcp) };
    return own.length > 0 ? [{ link, start: start + first * slotMs, slotMs, bytes, packets, port }] : [];
  });
}

export function silenceLimit({ slot }: Source): number {
  return slot + Math.min(SILENCE.ms, SILENCE.slots * slot) - 1;
}

/** Closes the slots that end by `until`. Those in an outage, or that begin before `wholeFrom`, are missing. */
export function closeFlows(
  feed: FlowFeed,
  until: number,
  wholeFrom: number,
  source: Source,
  raise: RaiseWarning,
): SlotRecord[] {
  const { slot } = source;
  const gap = silenceLimit(source);
  const idle: Sums = new Map();
  const runs: Run[] = [];
  const outages = outagesOf(feed.streams, source.lateness);
  const met = new Set<Outage>();
  let slots = 0;
  for (const time of openTimes(feed, until - slot)) {
    if (slots > MOST_SLOTS) break;
    const cell = feed.open.get(time);
    const from = (close(feed, time, gap, gap) ?? time - slot) + slot;
    const last = runs.at(-1);
    const run = last && last.start + last.cells.length * slot === from ? last : { start: from, cells: [] };
    if (run !== last) runs.push(run);
    for (let at = from; at <= time; at += slot, slots += feed.links.size) {
      const outage = outages.find((each) => each.from < at + slot && at <= each.to);
      if (outage) met.add(outage);
      run.cells.push(outage || at < wholeFrom ? undefined : at === time ? cell : idle);
    }
    forgetSilences(feed.streams, time);
  }
  for (const { from, to } of met) for (const link of feed.links.keys()) raise(link, 'lost-datagrams', to - from);
  return runs.flatMap((run) => recordsOf(feed, run, slot));
}
