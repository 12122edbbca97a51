import { NO_HOURS } from '../../forecast/outlook/hourly-memory.js';
import { readPortFacts, type PortFacts } from '../../ingest/port-facts.js';
import { parseSlotRecord } from '../../ingest/read-record.js';
import { mapSlotValues } from '../../ingest/slot-record.js';
import { Inbox } from '../../pipeline/window/inbox.js';
import { rememberWindow } from '../../pipeline/window/hours.js';
import type { Link } from '../../pipeline/link.js';
import type { Run } from '../../pipeline/window/run.js';
import { settingsOnGrid, type LinkSettings } from '../../pipeline/settings.js';
import { SlotWindow } from '../../pipeline/window/slot-window.js';
import {
  blockField,
  headField,
  headSchema,
  hoursField,
  inboxField,
  inboxRunSchema,
  trackField,
  type Column,
  type Head,
  type SavedRun,
} from './format.js';
import { parseHours } from './hours-format.js';
import { savedMark, type Saved } from './save.js';
import { BLOCK_SLOTS, decodeBlock } from './slot-block.js';
import { decodeTrack } from './track-format.js';

type Fields = ReadonlyMap<string, Buffer | null>;

export interface Restored {
  link: Link;
  seenAt: number;
  saved: Saved;
}

function required(fields: Fields, field: string): Buffer {
  const value = fields.get(field);
  if (!value) throw new Error(`the field ${field} is missing`);
  return value;
}

export function readHead(name: string, fields: Fields): Head {
  const head = headSchema.parse(JSON.parse(required(fields, headField(name)).toString()));
  if (Math.max(head.start, head.measuredEnd) > head.end) throw new Error('the window ends before its slots');
  if (Number.isNaN(new Date(head.origin + head.end * head.slotMs).getTime())) throw new Error('it ends at no date');
  return head;
}

function restoreColumn(name: string, column: Column, head: Head, fields: Fields, size: number): SlotWindow {
  const window = new SlotWindow(size, head.start);
  const block = new Float64Array(BLOCK_SLOTS);
  while (window.end < head.end) {
    const field = blockField(name, Math.floor(window.end / BLOCK_SLOTS), column);
    const bytes = required(fields, field);
    const counts = decodeBlock(bytes, block);
    if (!counts) throw new Error(`the ${bytes.length} bytes of the field ${field} are no block of counts`);
    window.append(counts.subarray(window.end % BLOCK_SLOTS).subarray(0, head.end - window.end));
  }
  return window;
}

function restorePort(saved: Head['port']): PortFacts | undefined {
  return readPortFacts(saved, (message) => {
    throw new Error(message);
  });
}

function restoreWindow(name: string, head: Head, fields: Fields, size: number): SlotWindow {
  const window = restoreColumn(name, 'slots', head, fields, size);
  for (const counter of head.counters) window.counters[counter] = restoreColumn(name, counter, head, fields, size);
  return Object.assign(window, { measured: head.measured, measuredEnd: head.measuredEnd });
}

function restoreRun({ first, counts, counters, port }: SavedRun): Run {
  const slots = (values: (number | null)[]): Float64Array => Float64Array.from(values, (value) => value ?? NaN);
  return {
    first,
    counts: slots(counts),
    counters: counters && mapSlotValues(counters, slots),
    port: restorePort(port),
  };
}

function restoreInbox(name: string, head: Head, fields: Fields): Inbox {
  const runs = head.inbox.map((end) => {
    const run = inboxRunSchema.parse(JSON.parse(required(fields, inboxField(name, end)).toString()));
    return { ...restoreRun(run), notices: run.notices };
  });
  return new Inbox(runs, head.atBoundary);
}

function linkOf(name: string, head: Head, fields: Fields, configured: LinkSettings): Link {
  const { unit, slotMs, origin, latest, notices } = head;
  const settings = settingsOnGrid(configured, slotMs, head.suggested);
  if (settings.unit && settings.unit !== unit)
    throw new Error(`it counts ${unit}, and is now configured in ${settings.unit}`);
  const window = restoreWindow(name, head, fields, settings.window);
  const held = head.held.map(restoreRun);
  const inbox = restoreInbox(name, head, fields);
  const hours = head.hours ? parseHours(required(fields, hoursField(name)).toString()) : NO_HOURS;
  const history = {
    unit,
    slotMs,
    origin,
    window,
    inbox,
    held,
    latest,
    notices,
    record: null,
    hours,
    port: restorePort(head.port),
    capacities: head.capacities,
    sample: head.sample,
  };
  return { name, settings, history, unconfirmed: head.rival === null ? null : parseSlotRecord(head.rival) };
}

/** A link's traffic as far as its forecasts have come. It needs neither the inbox's fields nor the track record. */
export function restoreTraffic(name: string, fields: Fields, settings: LinkSettings): Link {
  const head = readHead(name, fields);
  const held = head.inbox.length > 0 ? [] : head.held;
  const link = linkOf(name, { ...head, inbox: [], atBoundary: false, held }, fields, settings);
  if (head.hours === undefined) rememberWindow(link);
  return link;
}

/** Opens a saved link under today's settings, keeping the slots that still apply. Throws where it cannot be used. */
export function restoreLink(name: string, fields: Fields, settings: LinkSettings): Restored {
  const head = readHead(name, fields);
  const link = linkOf(name, head, fields, settings);
  const { hours } = link.history;
  link.history.record = decodeTrack(required(fields, trackField(name)));
  if (head.hours === undefined) rememberWindow(link);
  // The store may hold more than a window that has since been shortened.
  return { link, seenAt: head.seenAt, saved: { ...savedMark(link), start: head.start, hours } };
}
