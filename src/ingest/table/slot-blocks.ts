import { formatDuration } from '../../units/format.js';
import { InputError } from '../../units/input-error.js';
import { LONGEST_SLOT_MS, SHORTEST_SLOT_MS, type Unit } from '../../units/quantity.js';
import { portOfCounter, sentPackets } from '../counter-names.js';
import { type Block, BLOCK_SLOTS, type ReadOptions, type ValueKind } from '../files/source.js';
import { RECORD_LIMITS } from '../slot-record.js';
import { beatWatcher } from '../slots/sampling-beat.js';
import { addCompanions, companionSlots } from './companion-slots.js';
import { checkDepth, isDepth } from './depths.js';
import { describeColumns } from './describe.js';
import { blankLeadingZeros } from './failed-polls.js';
import { portCutter } from './port-columns.js';
import type { Readings } from './readings.js';
import { columnSlots } from './row-slots.js';
import type { Spacing } from './spacing.js';
import type { Table } from './table.js';
import { Movement, risingError } from './value-kind.js';

/** The time between rows and the slot, which `--slot` may make several rows long. Null where nothing tells. */
function settleSlot(
  spacedMs: number | undefined,
  kind: ValueKind,
  slot: number | undefined,
): { stepMs: number; slotMs: number } | null {
  if (spacedMs === undefined) {
    if (slot === undefined && kind === 'rates') throw new InputError('rates with no times need a --slot');
    return slot === undefined ? null : { stepMs: slot, slotMs: slot };
  }
  const apart = `the rows are ${formatDuration(spacedMs / 1000)} apart`;
  const slotMs = slot ?? spacedMs;
  if (slotMs < SHORTEST_SLOT_MS || slotMs > LONGEST_SLOT_MS) {
    throw new InputError(`${apart}, but a slot is from 10 µs to 1 day; --time-format gives the unit of the times`);
  }
  const rows = Math.round(slotMs / spacedMs);
  if (Math.abs(slotMs / rows / spacedMs - 1) < (rows === 1 ? 0.05 : 0.01)) return { stepMs: slotMs / rows, slotMs };
  if (kind.startsWith('counter') && slotMs > spacedMs) return { stepMs: spacedMs, slotMs };
  throw new InputError(
    `${apart}; leave out --slot, make it a multiple of that, or give the times' unit with --time-format`,
  );
}

/** Makes missing the counts that no record can hold. */
function leaveOutHuge(counts: Float64Array, first: number, mayBeCounter: boolean, { warn }: ReadOptions): void {
  const isHuge = (count: number): boolean => count > RECORD_LIMITS.count;
  const slot = counts.findIndex(isHuge);
  if (slot < 0) return;
  const fault = `slot ${first + slot + 1} holds more than the limit of 1e18`;
  if (mayBeCounter) throw new InputError(`${fault}; if the values are a counter, give --values counter`);
  if (first === 0 && counts.filter(isHuge).length > Math.max(1, counts.length / 2))
    throw new InputError(`${fault}, as most do; check the unit`);
  warn('impossible-slot', `${fault}, and was left out`);
  counts.set(counts.map((count) => (isHuge(count) ? NaN : count)));
}

/** Rows of counts, rates or a counter, as slots. */
export async function* slotBlocks(
  readings: Readings,
  kind: ValueKind,
  spacing: Spacing | null,
  table: Table,
  options: ReadOptions,
): AsyncGenerator<Block> {
  const { time, values, head, all } = readings;
  const settled = settleSlot(spacing?.stepMs ?? table.stepMs, kind, options.slot);
  const { stepMs, slotMs } = settled ?? { stepMs: 1, slotMs: 1 };
  const origin = time ? head[0].time : 0;
  const start = time?.base == null ? null : 1000 * time.base + origin - (table.timesEndSlots ? stepMs : 0);
  const place = (line: number): string => `${table.rowWord} ${line}`;
  if (kind.startsWith('counter')) blankLeadingZeros(head);
  const timedHead = time ? head : head.map((row, at) => ({ ...row, time: at * stepMs }));
  const timing = { origin, stepMs, slotMs, columns: head[0].values.length, place, warn: options.warn };
  const columns = values.map(({ name }, at) => columnSlots(kind, at, name, timedHead, timing));
  const companions = companionSlots({ ...readings, head: timedHead }, kind, timing, options);
  const assumed = table.unit ?? options.preferred ?? (time ? 'bytes' : 'packets');
  const units = values.map(({ measure }): Unit => measure.unit ?? assumed);
  describeColumns(values, kind, assumed, options);
  const allUnits = (['bytes', 'packets'] as const).filter(
    (unit) => units.includes(unit) || companions.some(({ column }) => column.field === unit),
  );
  for (const { column } of companions) if (isDepth(column.field)) checkDepth(column, column.field, allUnits, options);
  const named = portOfCounter(values[0].name);
  // Framing is paid by the packet, so bytes with no packets beside them stay as the file has them.
  const known = named && !allUnits.includes('packets') ? { counted: named.counted } : named;
  // The other unit may only have come along with the column that was chosen.
  const port = units.length === 1 && companions.length > 0 ? { ...known, unit: units[0] } : known;
  const guessed = kind === 'counts' && !options.values && !table.kind;
  const mayBeCounter = guessed && new Movement(head).neverFell && head[0].values[0] > RECORD_LIMITS.count;
  // Counters are not polled in less than a second, and traffic that fine has rhythms of its own.
  const findBeat = time && stepMs >= 1000 ? beatWatcher() : null;
  const watchBeat = (counts: Float64Array | null): void => {
    const warning = findBeat?.(counts);
    if (warning) options.warn(warning.code, warning.message);
  };
  const packetNames = [
    ...values.filter((_, at) => units[at] === 'packets'),
    ...companions.map(({ column }) => column).filter(({ field }) => field === 'packets'),
  ]
    .map(({ name }) => name)
    .join();
  const cutByPort = portCutter(options);
  const blocks = (first: number, counts: Float64Array[], beside: Float64Array[] = []): Block[] => {
    for (const part of counts) leaveOutHuge(part, first, mayBeCounter, options);
    watchBeat(counts[0]);
    const byUnit = Object.fromEntries(units.map((unit, at) => [unit, counts[at]]));
    const added = addCompanions(byUnit, companions, beside);
    const { packets, drops } = added.values;
    if (packets) added.values.packets = sentPackets(packetNames, packets, drops);
    const times = { start: start === null ? null : start + first * slotMs, slotMs: settled && slotMs };
    return cutByPort({ link: null, ...times, ...added.values, port }, added.port);
  };
  const movement = new Movement();
  let [rows, taken] = [0, 0];
  for await (const batch of all) {
    if (guessed && movement.neverFell) movement.follow(batch);
    if (movement.neverFell && movement.rises >= 16) throw risingError(values[0].name);
    if (!time && kind === 'counts' && stepMs === slotMs && companions.length === 0) {
      // Each row is a slot as it stands: the common case, kept fast.
      const counts = values.map(() => new Float64Array(batch.length));
      counts.forEach((part, at) => batch.forEach((row, slot) => (part[slot] = Number(row.values[at]))));
      if (batch.length > 0) yield* blocks(taken, counts);
      taken += batch.length;
      continue;
    }
    for (const row of batch) {
      const moment = time ? row.time : stepMs * rows++;
      let restarted = false;
      for (let at = 0; at < columns.length; at++)
        restarted = columns[at].add(row.line, moment, row.values[at], restarted) || restarted;
      for (const companion of companions) companion.add(row, moment, restarted);
    }
    const reached = Math.max(...columns.map((column) => column.reached));
    while (taken < reached) {
      const [first, until] = [taken, Math.min(reached, taken + BLOCK_SLOTS)];
      yield* blocks(
        first,
        columns.map((column) => column.take(until)),
        companions.map((companion) => companion.take(until)),
      );
      taken = until;
    }
  }
  watchBeat(null);
}
