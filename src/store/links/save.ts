import { NO_HOURS, type HourlyMemory } from '../../forecast/outlook/hourly-memory.js';
import { formatPortFacts } from '../../ingest/port-facts.js';
import {
  formatSlotRecord,
  listOf,
  mapSlotValues,
  columnsOf,
  type Column as Counter,
} from '../../ingest/slot-record.js';
import type { Released } from '../../pipeline/window/inbox.js';
import { endOf, type Run } from '../../pipeline/window/run.js';
import type { History, Link } from '../../pipeline/link.js';
import type { KeptRecord } from '../../pipeline/packed-record.js';
import {
  blockField,
  blocksOf,
  headField,
  hoursField,
  inboxField,
  trackField,
  type Column,
  type Head,
  type SavedHead,
  type SavedRun,
} from './format.js';
import { formatHours } from './hours-format.js';
import { BLOCK_SLOTS, encodeBlock } from './slot-block.js';
import { encodeTrack } from './track-format.js';
import type { Write } from '../store.js';

/** What the store holds of a link, so that a checkpoint need write only the rest. */
export interface Saved {
  history: History;
  start: number;
  end: number;
  counters: Counter[];
  record: KeptRecord | null;
  hours: HourlyMemory;
  /** By their ends. */
  inbox: Map<number, Released>;
}

function countersIn({ window }: History): Counter[] {
  return columnsOf(window.counters);
}

export function savedMark({ history }: Link): Saved {
  return {
    history,
    start: history.window.start,
    end: history.window.end,
    counters: countersIn(history),
    record: history.record,
    hours: history.hours,
    inbox: new Map(history.inbox.runs.map((run) => [endOf(run), run])),
  };
}

function formatRun({ first, counts, counters, port }: Run): SavedRun {
  return {
    first,
    counts: listOf(counts),
    counters: counters && mapSlotValues(counters, listOf),
    port: port && formatPortFacts(port),
  };
}

function unlessEmpty<Item>(items: Item[]): Item[] | undefined {
  return items.length > 0 ? items : undefined;
}

function headOf({ history, settings, unconfirmed }: Link, seenAt: number): SavedHead {
  const { unit, slotMs, origin, latest, notices } = history;
  const { start, end, measured, measuredEnd } = history.window;
  return {
    unit,
    slotMs,
    origin,
    start,
    end,
    measured,
    measuredEnd,
    hours: history.hours !== NO_HOURS,
    counters: unlessEmpty(countersIn(history)),
    port: history.port && formatPortFacts(history.port),
    capacities: unlessEmpty(history.capacities),
    sample: history.sample,
    suggested: settings.suggested,
    inbox: unlessEmpty(history.inbox.runs.map(endOf)),
    atBoundary: history.inbox.atBoundary || undefined,
    held: unlessEmpty(history.held.map(formatRun)),
    latest,
    notices: unlessEmpty(notices),
    rival: unconfirmed ? formatSlotRecord(unconfirmed) : undefined,
    seenAt: Math.round(seenAt),
  };
}

const write = (field: string, value: Write['value']): Write => ({ table: 'state', field, value });

function blockWrites({ name, history }: Link, column: Column, saved: Saved | undefined): Write[] {
  const { start, end } = history.window;
  const values = column === 'slots' ? history.window : history.window.counters[column];
  const stored = column === 'slots' || saved?.counters.includes(column) ? saved : undefined;
  const kept = values && stored?.history === history ? stored : undefined;
  const keptFrom = kept ? start - (start % BLOCK_SLOTS) : Infinity;
  const dropped = stored ? blocksOf(stored.start, Math.min(stored.end, keptFrom)) : [];
  const removals = dropped.map((block) => write(blockField(name, block, column), null));
  if (!values) return removals;
  const changed = blocksOf(Math.max(start, kept?.end ?? 0), end);
  return [...removals, ...changed.map((block) => write(blockField(name, block, column), encodeBlock(values, block)))];
}

function inboxWrites({ name, history: { inbox } }: Link, saved: Saved | undefined): Write[] {
  const ends = new Set(inbox.runs.map(endOf));
  const dropped = [...(saved?.inbox.keys() ?? [])].filter((end) => !ends.has(end));
  const added = inbox.runs.filter((run) => saved?.inbox.get(endOf(run)) !== run);
  return [
    ...dropped.map((end) => write(inboxField(name, end), null)),
    ...added.map((run) =>
      write(inboxField(name, endOf(run)), JSON.stringify({ ...formatRun(run), notices: run.notices })),
    ),
  ];
}

/** The writes that bring the store from `saved` to the link as it stands. They grow with the new slots alone. */
export function linkWrites(link: Link, seenAt: number, saved: Saved | undefined): Write[] {
  const { name, history } = link;
  const counters = [...new Set([...countersIn(history), ...(saved?.counters ?? [])])];
  const recordKept = saved?.history === history && saved.record === history.record;
  return [
    ...blockWrites(link, 'slots', saved),
    ...counters.flatMap((column) => blockWrites(link, column, saved)),
    ...(history.inbox.runs.length > 0 || saved?.inbox.size ? inboxWrites(link, saved) : []),
    ...(recordKept ? [] : [write(trackField(name), encodeTrack(history.record))]),
    ...((saved?.hours ?? NO_HOURS) === history.hours
      ? []
      : [write(hoursField(name), history.hours === NO_HOURS ? null : formatHours(history.hours))]),
    write(headField(name), JSON.stringify(headOf(link, seenAt))),
  ];
}

/** The writes that remove a link's `fields` of state, its report and its summary. */
export function removalWrites(link: string, fields: string[]): Write[] {
  return [
    ...fields.map((field) => write(field, null)),
    { table: 'reports', field: link, value: null },
    { table: 'summaries', field: link, value: null },
  ];
}

/** All of a link's fields but its track record and those of its inbox. */
export function trafficFields(
  link: string,
  { start, end, counters, hours }: Pick<Head, 'start' | 'end' | 'counters' | 'hours'>,
): string[] {
  const blocks = (column: Column): string[] => blocksOf(start, end).map((block) => blockField(link, block, column));
  return [headField(link), ...(hours ? [hoursField(link)] : []), ...blocks('slots'), ...counters.flatMap(blocks)];
}

export function savedFields(link: string, saved: Saved): string[] {
  return [
    trackField(link),
    ...trafficFields(link, { ...saved, hours: saved.hours !== NO_HOURS }),
    ...[...saved.inbox.keys()].map((end) => inboxField(link, end)),
  ];
}
