import { DIRECTIONS, type Direction } from '../../ingest/collectors/link-name.js';
import { portOfPoll } from '../../ingest/collectors/port.js';
import type { Row } from '../../ingest/collectors/row.js';
import { asDescription } from '../../ingest/port-facts.js';
import { applyReading, cutByPort, type PortState } from '../../ingest/port-states.js';
import { mapSlotValues, slotCount, SLOTS_A_PIECE, type SlotRecord } from '../../ingest/slot-record.js';
import type { Polls, Series } from './client.js';
import type { Position } from './destination.js';
import type { FoundInterface } from './discovery.js';
import { byteMetrics } from './exporters.js';
import { lastKnown, linkSlots } from './link-record.js';
import { LEAD_IN, slotsEnd } from './poll-slots.js';
import { portReadings } from './port-readings.js';
import type { QueuePolls } from './queue-slots.js';
import { newestOf, pollsOf, scrapesOf, type Scrape } from './scrapes.js';
import { spansFor } from './slot-width.js';

/** An interface with no poll for this long, and for a few slots, is taken to be gone. */
export const SILENT_MS = 300_000;

/** How far one link has been sent, in slot numbers. */
interface Progress {
  next?: number;
  /** Where its counts end. Later slots had only drops. */
  counted?: number;
  port: PortState;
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

/** A new alias begins a new series. */
function newestAlias(series: Series[]): string | undefined {
  const aliasOf = ({ labels }: Series): string | undefined => labels.ifAlias ?? labels.ifalias;
  const newest = series.filter(aliasOf).sort((one, other) => newestOf([other]) - newestOf([one]));
  return newest.length > 0 ? asDescription(aliasOf(newest[0])) : undefined;
}

const unsent = (unused: boolean): Record<Direction, Progress> => ({
  rx: { port: { unused } },
  tx: { port: { unused } },
});

/** An interface that Prometheus has counters of, and how far its two links have been sent. */
export class PolledInterface {
  /** Undefined until its history has been read. */
  slotMs: number | undefined;
  /** Whether it waits to be read by itself, further back than its target's newest polls. */
  behind = true;
  /** When the newest poll that was read was made. */
  lastPoll = -Infinity;
  /** When the first record that was taken of each link begins. */
  readonly sentFrom = new Map<string, number>();
  private progress = unsent(true);
  private widthChanged = false;
  private description: string | undefined;
  private readonly facts: Row;

  /** With `replaces`, the service must forget its links before it is sent their history. */
  constructor(
    public found: FoundInterface,
    public replaces = false,
  ) {
    this.facts = { ifType: found.labels.ifType };
  }

  links(): string[] {
    return DIRECTIONS.map((direction) => `${this.found.name}/${direction}`);
  }

  /** Goes on from where the service has both links, if that is on one grid. */
  resume(positions: ReadonlyMap<string, Position>): void {
    const [rx, tx] = this.links().map((link) => positions.get(link));
    this.progress = unsent(!rx && !tx);
    if (!rx || rx.slotMs !== tx?.slotMs || rx.newest % rx.slotMs !== 0 || tx.newest % tx.slotMs !== 0) return;
    this.slotMs = rx.slotMs;
    this.progress.rx.next = this.progress.rx.counted = rx.newest / rx.slotMs;
    this.progress.tx.next = this.progress.tx.counted = tx.newest / tx.slotMs;
  }

  beginAgain(slotMs: number): void {
    [this.slotMs, this.progress, this.widthChanged] = [slotMs, unsent(this.progress.tx.port.unused ?? false), true];
    this.sentFrom.clear();
  }

  isSilent(now: number): boolean {
    return now - this.lastPoll > SILENT_MS + 2 * (this.slotMs ?? 0);
  }

  /** From when polls are needed for the next slots: of the links that `scrapes` has, or of both. */
  neededFrom(scrapes?: Scrape[]): number {
    const { counters } = this.found.exporter;
    const polled = DIRECTIONS.filter((each) => !scrapes || pollsOf(scrapes, counters[each].bytes).length > 0);
    const counted = polled.flatMap((direction) => this.progress[direction].counted ?? []);
    return counted.length > 0 ? (Math.min(...counted) - LEAD_IN) * (this.slotMs ?? 0) : 0;
  }

  bytePolls(scrapes: Scrape[]): Polls[] {
    return byteMetrics(this.found.exporter).flatMap((metric) => pollsOf(scrapes, metric));
  }

  /** Takes what was said of the port before the slots that are yet to be sent. */
  recall(series: Series[]): void {
    for (const reading of portReadings(series, this.facts, this.found)) {
      for (const direction of DIRECTIONS) applyReading(this.progress[direction].port, reading);
    }
  }

  /** The records of the slots that are new in `series`, which hold every poll after `from`. The caller must send them. */
  takeRecords(series: Series[], queues: QueuePolls[], from: number): SlotRecord[] {
    const { found, slotMs, widthChanged } = this;
    const scrapes = scrapesOf(series);
    this.lastPoll = Math.max(this.lastPoll, newestOf(this.bytePolls(scrapes)));
    if (slotMs === undefined) return [];
    this.widthChanged = false;
    const readings = portReadings(series, this.facts, found);
    this.description = newestAlias(series) ?? this.description;
    return DIRECTIONS.flatMap((direction, way) => {
      const [link, progress] = [this.links()[way], this.progress[direction]];
      const { bytes } = found.exporter.counters[direction];
      const oldest = Math.min(...pollsOf(scrapes, bytes).map(({ times }) => times[0]));
      const first = Math.max(progress.next ?? slotsEnd(oldest, slotMs), Math.ceil(from / slotMs) + LEAD_IN);
      const slots = linkSlots(scrapes, direction === 'tx' ? queues : [], { ...found, direction, slotMs }, first);
      if (!slots) return [];
      progress.next = first + slots.bytes.length;
      const counted = lastKnown(slots.bytes) + 1;
      progress.counted = counted > 0 ? first + counted : (progress.counted ?? first);
      const port = {
        ...portOfPoll([bytes], found.port),
        unit: 'bytes' as const,
        ...spansFor(slotMs),
        description: this.description,
      };
      const inSlots = readings.map((reading) => ({ ...reading, slot: slotsEnd(reading.time, slotMs) - 1 - first }));
      const pieces = cutByPort({ link, ...slots, port }, progress.port, inSlots).flatMap(cutFromEnd);
      const records = pieces.slice(widthChanged ? -1 : 0);
      if (records.length > 0 && !this.sentFrom.has(link)) this.sentFrom.set(link, records[0].start);
      return records;
    });
  }
}
