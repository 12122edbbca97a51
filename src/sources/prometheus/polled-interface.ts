import { DIRECTIONS, type Direction } from '../../ingest/collectors/link-name.js';
import { portOfPoll } from '../../ingest/collectors/port.js';
import type { Row } from '../../ingest/collectors/row.js';
import { mapSlotValues, slotCount, SLOTS_A_PIECE, type SlotRecord } from '../../ingest/slot-record.js';
import type { Labels, Polls, Series } from './client.js';
import { byteMetrics, type Exporter } from './exporters.js';
import { linkSlots } from './link-record.js';
import { LEAD_IN, slotsEnd } from './poll-slots.js';
import { equals } from './promql.js';
import { newestOf, pollsOf, type Scrape } from './scrapes.js';
import { spansFor } from './slot-width.js';

/** Where a link stands in the service: its slot width, and when its newest measured slot ends. */
export interface Position {
  slotMs: number;
  newest: number;
}

/** The last piece is whole: after a change of slot width, the service begins the link again from that one alone. */
function cutFromEnd(record: SlotRecord): SlotRecord[] {
  const pieces: SlotRecord[] = [];
  for (let end = slotCount(record); end > 0; end -= SLOTS_A_PIECE) {
    const first = Math.max(0, end - SLOTS_A_PIECE);
    const values = mapSlotValues(record, (field) => field.subarray(first, end));
    pieces.unshift({ ...record, ...values, start: record.start + first * record.slotMs });
  }
  return pieces;
}

/** An interface that Prometheus has counters of, and how far its two links have been sent. */
export class PolledInterface {
  readonly name: string;
  /** What picks out its target's series, and among those its own. */
  readonly targetMatcher: string;
  readonly matchers: string[];
  /** Undefined until its history has been read. */
  slotMs: number | undefined;
  /** Whether it waits to be read by itself, further back than its target's newest polls. */
  behind = true;
  /** When the newest poll that was read was made. */
  lastPoll = -Infinity;
  /** The number of each link's next slot. */
  private next: Partial<Record<Direction, number>> = {};
  private widthChanged = false;
  private readonly facts: Row;

  constructor(
    readonly exporter: Exporter,
    readonly port: string,
    labels: Labels,
  ) {
    const { instance = '', ifType } = labels;
    const naming = exporter.nameLabels.slice(0, exporter.nameLabels.findIndex((label) => labels[label]) + 1);
    this.name = `${instance}/${port}`;
    this.targetMatcher = equals('instance', instance);
    this.matchers = [this.targetMatcher, ...naming.map((label) => equals(label, labels[label] ?? ''))];
    this.facts = { ifType };
  }

  /** Goes on from where the service has both links, if that is on one grid. */
  resume(positions: ReadonlyMap<string, Position>): void {
    const [rx, tx] = DIRECTIONS.map((direction) => positions.get(`${this.name}/${direction}`));
    if (!rx || rx.slotMs !== tx?.slotMs || rx.newest % rx.slotMs !== 0 || tx.newest % tx.slotMs !== 0) return;
    this.slotMs = rx.slotMs;
    this.next = { rx: rx.newest / rx.slotMs, tx: tx.newest / tx.slotMs };
  }

  beginAgain(slotMs: number): void {
    [this.slotMs, this.next, this.widthChanged] = [slotMs, {}, true];
  }

  /** From when polls are needed for the next slots: of the links that `scrapes` has, or of both. */
  neededFrom(scrapes?: Scrape[]): number {
    const polled = DIRECTIONS.filter((each) => !scrapes || pollsOf(scrapes, this.exporter.counters[each].bytes).length);
    const next = polled.flatMap((direction) => this.next[direction] ?? []);
    return next.length > 0 ? (Math.min(...next) - LEAD_IN) * (this.slotMs ?? 0) : 0;
  }

  bytePolls(scrapes: Scrape[]): Polls[] {
    return byteMetrics(this.exporter).flatMap((metric) => pollsOf(scrapes, metric));
  }

  /** Keeps the newest of each fact. A port that is down states no speed, and keeps the one that it had. */
  noteFacts(all: Series[]): void {
    const stated = all.flatMap(({ labels, times, values }) => {
      const read = this.exporter.facts[labels.__name__ ?? ''];
      const last = read ? values.findLastIndex((value) => value > 0) : -1;
      return read && last >= 0 ? { time: times[last], row: read(values[last], labels) } : [];
    });
    for (const { row } of stated.sort((one, other) => one.time - other.time)) Object.assign(this.facts, row);
  }

  /** The records of the slots that are new in `scrapes`, which hold every poll after `from`. The caller must send them. */
  takeRecords(scrapes: Scrape[], from: number): SlotRecord[] {
    const { exporter, slotMs, widthChanged } = this;
    if (slotMs === undefined) return [];
    this.lastPoll = Math.max(this.lastPoll, newestOf(this.bytePolls(scrapes)));
    this.widthChanged = false;
    return DIRECTIONS.flatMap((direction) => {
      const { bytes } = exporter.counters[direction];
      const oldest = Math.min(...pollsOf(scrapes, bytes).map(({ times }) => times[0]));
      const first = Math.max(this.next[direction] ?? slotsEnd(oldest, slotMs), Math.ceil(from / slotMs) + LEAD_IN);
      const slots = linkSlots(scrapes, { exporter, direction, slotMs }, first);
      if (!slots) return [];
      this.next[direction] = first + slots.bytes.length;
      const port = { ...portOfPoll(this.facts, [bytes], this.port), unit: 'bytes' as const, ...spansFor(slotMs) };
      return cutFromEnd({ link: `${this.name}/${direction}`, ...slots, port }).slice(widthChanged ? -1 : 0);
    });
  }
}
