import { quoted } from '../../units/input-error.js';
import type { PortFacts } from '../port-facts.js';
import { mapSlotValues, MOST_AHEAD_MS, RECORD_LIMITS, slotCount, type SlotRecord } from '../slot-record.js';
import { addPoll, closePolls, newCounterFeed, overdueDiscards, type CounterFeed } from './counter-feed.js';
import { takeWarnings, type LinkWarning, type LinkWarnings, type RaiseWarning } from './warnings.js';
import { addFlow, closeFlows, newFlowFeed, silenceLimit, type FlowFeed } from './flow-feed.js';
import { mergePort, readingOf } from './port.js';
import { logReading } from './port-log.js';
import type { Source } from './presets.js';
import { UnreadableMessage } from './row.js';
import type { Flow, Poll } from './samples.js';
import { close, noteArrival, openTimes, settledUntil, type Progress } from './timeline.js';

/** All that is held for one clock: a polled link, or an exporter's links. It is saved as one piece. */
export interface Sender {
  feed: CounterFeed | FlowFeed;
  links: Map<string, { warnings: LinkWarnings; heardAt: number; port?: PortFacts }>;
}

export interface Position extends Progress {
  /** Kafka has deleted messages that may belong to slots before this time. */
  wholeFrom: number;
}

interface Limits {
  maxLinks: number;
  /** In milliseconds. */
  expireAfter: number;
  /** Open slots and polls of all links together. */
  maxOpen?: number;
}

const ONE_POLL_MS = 1000;
const MOST_OPEN = 1_000_000;
const MOST_SLOTS_A_ROUND = 500_000;

function openCells({ feed }: Sender): number {
  return 'link' in feed ? feed.open.size : [...feed.open.values()].reduce((cells, cell) => cells + cell.size, 0);
}

/** Whether two indexes have had this link's name in one poll. One after another, they are a port that was renumbered. */
function isTwin(feed: CounterFeed, value: string, time: number): boolean {
  const { index } = feed;
  const twins = index === 'twins' || (index && index.value !== value && Math.abs(index.time - time) < ONE_POLL_MS);
  feed.index = twins ? 'twins' : { value, time };
  return feed.index === 'twins';
}

/** Turns one source's samples, in rounds of reading, into slot records that are each final. */
export class SlotMaker {
  /** The senders that have changed or gone since the caller last emptied this. */
  readonly changed = new Set<string>();
  /** Whether the last closing left slots that were due. */
  behind = false;
  private readonly senderOf = new Map<string, string>();
  /** A device's loopback shows that it runs Linux. Each of its links learns that at its next poll, and keeps it. */
  private readonly linuxDevices = new Set<string>();
  private open = 0;
  /** The work done when this round began. */
  private round: number;

  constructor(
    private readonly source: Source,
    private readonly limits: Limits,
    private readonly onWarning: (link: string, warning: LinkWarning) => void,
    readonly senders = new Map<string, Sender>(),
    readonly position: Position = { listened: 0, caughtUpAt: 0, work: 0, wholeFrom: 0 },
  ) {
    this.round = position.work;
    for (const [key, sender] of senders) {
      for (const link of sender.links.keys()) this.senderOf.set(link, key);
      this.open += openCells(sender);
    }
  }

  private readonly raise: RaiseWarning = (link, code, detail = 0, message) => {
    const warnings = this.senders.get(this.senderOf.get(link) ?? link)?.links.get(link)?.warnings;
    const warning = { code, message, count: (warnings?.get(code)?.count ?? 0) + 1, detail, fresh: true };
    warnings?.set(code, warning);
    this.onWarning(link, warning);
  };

  /** A link stays with its first sender, so that exporters which share a link's name add up. */
  private senderFor(sample: Poll | Flow, now: number): Sender {
    const { link } = sample;
    if (!this.senderOf.has(link) && this.senderOf.size >= this.limits.maxLinks) {
      throw new UnreadableMessage(
        'too-many-links',
        `${quoted(link)} is past maxLinks, which is ${this.limits.maxLinks}`,
      );
    }
    const key = this.senderOf.get(link) ?? ('exporter' in sample ? sample.exporter : link);
    const sender: Sender = this.senders.get(key) ?? {
      feed: 'exporter' in sample ? newFlowFeed() : newCounterFeed(link),
      links: new Map(),
    };
    const { warnings = new Map() as LinkWarnings, port } = sender.links.get(link) ?? {};
    sender.links.set(link, { warnings, heardAt: now, port: mergePort(port, sample.port) });
    this.senders.set(key, sender);
    this.senderOf.set(link, key);
    this.changed.add(key);
    return sender;
  }

  private notePort(feed: CounterFeed, { device, linux, stated, time }: Poll): void {
    if (linux && this.linuxDevices.size < this.limits.maxLinks) this.linuxDevices.add(device);
    feed.linux ||= linux || this.linuxDevices.has(device);
    logReading(feed.portLog, { ...readingOf(stated, feed.linux), time });
    if (stated.description) feed.port.description = stated.description;
  }

  /** Throws an {@link UnreadableMessage} for a sample of one link too many. */
  add(sample: Poll | Flow, now: number): void {
    const sender = this.senderFor(sample, now);
    const { feed } = sender;
    if ('link' in feed && 'twin' in sample && sample.twin && isTwin(feed, sample.twin.index, sample.time)) {
      // The shared name stays behind, only to say that it is shared.
      this.open -= openCells(sender);
      feed.open.clear();
      this.add({ ...sample, link: sample.twin.link, twin: undefined }, now);
      return;
    }
    this.position.work++;
    if (sample.time > now + MOST_AHEAD_MS) {
      this.raise(sample.link, 'future-samples');
      return;
    }
    if ('link' in feed) this.notePort(feed, sample as Poll);
    if ('readings' in sample && sample.readings.length === 0) return;
    const opened =
      'link' in feed
        ? addPoll(feed, sample as Poll, this.raise)
        : addFlow(feed, sample as Flow, this.source, this.raise);
    const traffic = !('hasTraffic' in sample) || sample.hasTraffic;
    if (opened === null) {
      if (traffic) this.raise(sample.link, 'late-samples');
      return;
    }
    if (traffic) noteArrival(feed, sample.time, this.round, opened > 0);
    this.position.work += opened;
    this.open += opened;
    if (opened > 0 && this.open > (this.limits.maxOpen ?? MOST_OPEN)) this.giveUp(sender);
  }

  /** Closes a sender's open slots unsent, since a missing slot is better than a partial sum. */
  private giveUp(sender: Sender): void {
    this.open -= openCells(sender);
    for (const time of openTimes(sender.feed)) close(sender.feed, time, silenceLimit(this.source), 0);
    for (const link of sender.links.keys()) this.raise(link, 'bridge-full');
  }

  private closeSender(key: string, sender: Sender, now: number): SlotRecord[] {
    const { feed } = sender;
    const { source, position } = this;
    const until = settledUntil(feed, position, source.lateness, now);
    const due = (): boolean => openTimes(feed, 'link' in feed ? until : until - source.slot).length > 0;
    const overdue = 'link' in feed && overdueDiscards(feed, until, source.slot).length > 0;
    if (!due() && !overdue) return [];
    this.changed.add(key);
    this.open -= openCells(sender);
    const records =
      'link' in feed
        ? closePolls(feed, until, source, this.raise)
        : closeFlows(feed, until, position.wholeFrom, source, this.raise);
    this.open += openCells(sender);
    this.behind ||= due();
    return records.map((record) => this.finish(record, sender));
  }

  private finish(record: SlotRecord, sender: Sender): SlotRecord {
    // The service would refuse the whole record for one such count.
    const values = mapSlotValues(record, (counts) =>
      counts.map((count) => (count <= RECORD_LIMITS.count ? count : NaN)),
    );
    const { warnings = new Map() as LinkWarnings, port } = sender.links.get(record.link) ?? {};
    // A capacity in bytes is of no use to a link that has only packets.
    const capacity = record.bytes && (record.port?.capacity ?? this.source.lineRate);
    return {
      ...record,
      ...values,
      port: port && { ...port, ...record.port, capacity },
      warnings: takeWarnings(warnings, record.warnings),
    };
  }

  private expire(key: string, { feed, links }: Sender, now: number): void {
    for (const [link, { heardAt }] of links) {
      if (now - heardAt <= this.limits.expireAfter) continue;
      const waiting = 'link' in feed ? feed.open.size > 0 : [...feed.open.values()].some((cell) => cell.has(link));
      if (waiting) continue;
      if ('links' in feed) feed.links.delete(link);
      links.delete(link);
      this.senderOf.delete(link);
      this.changed.add(key);
    }
    if (links.size === 0) this.senders.delete(key);
  }

  /** Ends a round, and gives the slots that are now whole. `listened` is its length if it read all there was, or 0. */
  endRound(listened: number, now: number): SlotRecord[] {
    const { position } = this;
    position.listened += listened;
    if (listened > 0) position.caughtUpAt = now;
    this.round = position.work;
    this.behind = false;
    let slots = 0;
    const records = [...this.senders].flatMap(([key, sender]) => {
      this.behind ||= slots > MOST_SLOTS_A_ROUND;
      const closed = slots > MOST_SLOTS_A_ROUND ? [] : this.closeSender(key, sender, now);
      for (const record of closed) slots += slotCount(record);
      this.expire(key, sender, now);
      return closed;
    });

    return records;
  }
}
