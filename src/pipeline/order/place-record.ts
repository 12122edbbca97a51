import { WARM_UP_SLOTS } from '../../forecast/assessment.js';
import { BadRecord, slotCount, type SlotRecord } from '../../ingest/slot-record.js';
import { formatDuration } from '../../units/format.js';
import { hold, latenessInSlots, takeMisdated } from './holes.js';
import { endOf, type Run } from '../window/run.js';
import { addNotice, countersOf, orderedWindow, startHistory, unitOf, type History, type Link } from '../link.js';
import { settingsOnGrid } from '../settings.js';

/** Told of a record that was not used, or used only in part. */
export type Reject = (record: SlotRecord, fault: BadRecord) => void;

/** In slots. Epoch milliseconds in a double resolve the shortest slot to a fortieth. */
const GRID_TOLERANCE = 0.1;

function timeOf({ origin, slotMs }: History, slot: number): string {
  return new Date(origin + slot * slotMs).toISOString();
}

function sharesGrid(record: SlotRecord, { slotMs, unit }: Pick<History, 'slotMs' | 'unit'>): boolean {
  return Math.abs(record.slotMs / slotMs - 1) < 1e-9 && record[unit] !== undefined;
}

function describeGrid({ slotMs, unit }: Pick<History, 'slotMs' | 'unit'>): string {
  return `${unit} per ${formatDuration(slotMs / 1000)}`;
}

/** What is wrong with the part of `run` that the link has already passed; nothing if it only repeats what is known. */
function faultInPast(history: History, run: Run): BadRecord | undefined {
  const window = orderedWindow(history);
  for (let slot = Math.max(run.first, window.start); slot < Math.min(endOf(run), window.end); slot++) {
    const [count, known] = [run.counts[slot - run.first], window.at(slot)];
    if (Number.isNaN(count) || count === known) continue;
    const when = timeOf(history, slot);
    if (Number.isNaN(known)) return new BadRecord('late', `the slot at ${when} was already given up as missing`);
    return new BadRecord(
      'conflict',
      `the slot at ${when} already holds ${known}, not ${count}; did a clock step back?`,
    );
  }
  if (endOf(run) > window.start) return undefined;
  return new BadRecord('too-old', `it ends before the window, which begins at ${timeOf(history, window.start)}`);
}

/** A young link's first record may have come early, within the lateness, or may be misdated and still stand alone. */
function mayBeginSooner(link: Link, run: Run): boolean {
  const { latest, held } = link.history;
  const window = orderedWindow(link.history);
  const alone = latest === 0 && held.length === 0 && window.end < WARM_UP_SLOTS;
  return window.start === 0 && (alone || window.end - endOf(run) <= latenessInSlots(link));
}

/** Begins the history again, `slots` sooner. */
function beginSooner(link: Link, record: SlotRecord, slots: number): void {
  const { origin, slotMs, unit, notices, inbox, held, sample } = link.history;
  const window = orderedWindow(link.history);
  const port = inbox.runs.findLast((run) => run.port)?.port ?? link.history.port;
  const runs = [{ first: 0, counts: window.counts(), counters: window.counterValues(), port }, ...held];
  link.history = {
    ...startHistory(record, link.settings),
    unit,
    notices,
    sample,
    origin: origin - slots * slotMs,
    held: runs.map((run) => ({ ...run, first: run.first + slots })),
  };
}

function rejectMisdated({ name, history }: Link, { first, counts, counters, port }: Run, reject: Reject): void {
  const { origin, slotMs, unit } = history;
  const message = `an earlier record began at ${timeOf(history, first)}, far ahead of those that followed it`;
  reject(
    { link: name, start: origin + first * slotMs, slotMs, ...counters, [unit]: counts, port },
    new BadRecord('future', message),
  );
}

function placeOnGrid(link: Link, record: SlotRecord, reject: Reject): void {
  const { history } = link;
  const position = (record.start - history.origin) / history.slotMs;
  const run = {
    first: Math.round(position),
    counts: record[history.unit] ?? new Float64Array(),
    counters: countersOf(record, history.unit),
    port: record.port,
  };
  if (run.first < 0 && mayBeginSooner(link, run)) {
    beginSooner(link, record, -run.first);
    placeOnGrid(link, record, reject);
    return;
  }

  const fault = faultInPast(history, run);
  if (fault) reject(record, fault);
  const covered = history.held.some((other) => other.first <= run.first && endOf(other) >= endOf(run));
  if (covered || endOf(run) <= orderedWindow(history).end) return;
  hold(link, run);
  for (const misdated of takeMisdated(link, run)) rejectMisdated(link, misdated, reject);
  for (const warning of record.warnings ?? []) addNotice(history, endOf(run), warning);
  if (Math.abs(position - run.first) > GRID_TOLERANCE) {
    const message = `Records begin between the link's slots, as near ${timeOf(history, run.first)}; each is moved to the nearest slot.`;
    addNotice(history, run.first, { code: 'off-grid', message });
  }
}

/**
 * Slots of another width or unit cannot join the history, and one stray record must not erase it. So the link begins
 * again only after two such records in a row, or one that is long enough to report on.
 */
function placeOffGrid(link: Link, record: SlotRecord, reject: Reject): void {
  const { history, unconfirmed, settings } = link;
  const grid = { slotMs: record.slotMs, unit: unitOf(record, settings.unit) };
  const change = `from ${describeGrid(history)} to ${describeGrid(grid)}`;
  if (
    record.start + slotCount(record) * record.slotMs <=
    history.origin + orderedWindow(history).end * history.slotMs
  ) {
    reject(record, new BadRecord('grid', `it changes ${change}, for a time that has passed`));
    return;
  }

  if (unconfirmed?.start === record.start && sharesGrid(unconfirmed, grid)) return;
  const agreed = unconfirmed && sharesGrid(unconfirmed, grid) ? [unconfirmed, record] : [record];
  if (agreed.length === 1) rejectOffGrid(link, reject);
  link.unconfirmed = agreed.length === 1 && slotCount(record) < WARM_UP_SLOTS ? record : null;
  if (link.unconfirmed) return;

  link.settings = settingsOnGrid(settings, grid.slotMs, agreed[0].port);
  link.history = { ...startHistory(agreed[0], link.settings), unit: grid.unit };
  link.history.sample = history.sample && { ...history.sample, from: 0 };
  addNotice(link.history, 0, { code: 'restarted', message: `The link changed ${change}, so its history began again.` });
  for (const each of agreed) placeOnGrid(link, each, reject);
}

function rejectOffGrid(link: Link, reject: Reject): void {
  if (!link.unconfirmed) return;
  const message = `an earlier record stood alone in not counting ${describeGrid(link.history)}`;
  reject(link.unconfirmed, new BadRecord('grid', message));
  link.unconfirmed = null;
}

/** Puts a record's new slots among the link's held runs. A slot is known by its time, and its first value stands. */
export function placeRecord(link: Link, record: SlotRecord, reject: Reject): void {
  if (record.sample) {
    link.history.sample = { ...record.sample, from: orderedWindow(link.history).end };
    // A sample may come alone, from a sender that does not know the link's slots.
    if ((record.packets ?? record.bytes)?.every(Number.isNaN)) return;
  }
  if (sharesGrid(record, link.history)) {
    rejectOffGrid(link, reject);
    placeOnGrid(link, record, reject);
  } else {
    placeOffGrid(link, record, reject);
  }
}
