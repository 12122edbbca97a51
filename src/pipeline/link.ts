import type { BurstSample } from '../forecast/bursts/sample.js';
import { NO_HOURS, type HourlyMemory } from '../forecast/outlook/hourly-memory.js';
import type { CapacitySpan, PortCounters } from '../forecast/port/port.js';
import type { PortFacts } from '../ingest/port-facts.js';
import type { SlotRecord, SlotValues } from '../ingest/slot-record.js';
import type { Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { Inbox } from './window/inbox.js';
import type { KeptRecord } from './packed-record.js';
import type { LinkSettings } from './settings.js';
import { endOf, type Notice, type Run } from './window/run.js';
import { SlotWindow } from './window/slot-window.js';
import { classColumnsOf } from '../forecast/classes/columns.js';

/** A link's slots on one grid, and what was learnt from them. It depends on the records alone, never on the clock. */
export interface History {
  unit: Unit;
  slotMs: number;
  /** When slot 0 begins, in epoch milliseconds. */
  origin: number;
  window: SlotWindow;
  inbox: Inbox;
  /** Runs that wait behind a hole, in order. */
  held: Run[];
  /** The first slot of the last record that brought new slots. */
  latest: number;
  notices: Notice[];
  record: KeptRecord | null;
  hours: HourlyMemory;
  /** What the source last said of its port, as of the window's end. */
  port?: PortFacts;
  /** By slot number, as far as the window's end. The oldest also stands for the slots before it. */
  capacities: CapacitySpan[];
  /** The last fine recording that was sent, which holds from slot number `from`. */
  sample?: BurstSample & { from: number };
}

/** All of a link's state. The operators change it in place, so that it can be saved between two records. */
export interface Link {
  name: string;
  settings: LinkSettings;
  history: History;
  /** A record on another grid, which replaces the history if the next one agrees with it. */
  unconfirmed: SlotRecord | null;
}

/** The unit that a record's slots are read in. */
export function unitOf(record: SlotRecord, preferred: Unit | undefined): Unit {
  const wanted = preferred ?? record.port?.unit ?? record.port?.capacity?.unit;
  if (wanted && record[wanted]) return wanted;
  return record.packets ? 'packets' : 'bytes';
}

/** What a link in this unit keeps of a record beside its counts. A link of packets needs bytes only to read a backlog. */
export function countersOf(values: SlotValues, unit: Unit): PortCounters | undefined {
  const { packets, bytes, drops, backlog, peakBacklog, marks } = values;
  const other = unit === 'bytes' ? packets : (backlog ?? peakBacklog) && bytes;
  const ofClasses = classColumnsOf(values);
  if (!(other ?? drops ?? backlog ?? peakBacklog ?? marks) && ofClasses.length === 0) return undefined;
  const counters: PortCounters = {
    [unit === 'bytes' ? 'packets' : 'bytes']: other,
    drops,
    backlog,
    peakBacklog,
    marks,
  };
  for (const name of ofClasses) counters[name] = values[name];
  return counters;
}

/** An empty history on the grid of `record`. */
export function startHistory(record: SlotRecord, settings: LinkSettings): History {
  return {
    unit: unitOf(record, settings.unit),
    slotMs: record.slotMs,
    origin: record.start,
    window: new SlotWindow(settings.window),
    inbox: new Inbox(),
    held: [],
    latest: 0,
    notices: [],
    record: null,
    hours: NO_HOURS,
    capacities: [],
  };
}

/** The window with every slot that is in order, whether or not the forecasts have come that far. */
export function orderedWindow({ inbox, window }: History): SlotWindow {
  return inbox.after(window);
}

/** How many slots the link's window is behind its records. */
export function slotsBehind({ history: { inbox, window } }: Link): number {
  const last = inbox.runs.at(-1);
  return last ? endOf(last) - window.end : 0;
}

/** Senders choose codes too, and each is a series on `/metrics`. */
const MOST_NOTICES = 12;

/** Puts `warning` in the reports for a window from slot number `slot`, in place of any with its code. */
export function addNotice(history: History, slot: number, warning: Warning): void {
  const others = history.notices.filter(({ code }) => code !== warning.code);
  history.notices = [...others, { ...warning, until: slot + history.window.size }].slice(-MOST_NOTICES);
}
