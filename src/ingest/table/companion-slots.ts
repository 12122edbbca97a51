import { InputError, quoted } from '../../units/input-error.js';
import { partialDropsWarning } from '../counter-names.js';
import { checkSparse, type ReadOptions, type ValueKind } from '../files/source.js';
import { portDrops, type QueueValues, sumQueues } from '../queues.js';
import { mapSlotValues, RECORD_LIMITS, type SlotField, type SlotValues } from '../slot-record.js';
import { discardRules } from '../slots/counter.js';
import { newGrid, positionOf, takeSlots } from '../slots/grid.js';
import { addLevel } from '../slots/level.js';
import type { CompanionColumn } from './companion-cells.js';
import { inRecordUnit, isDepth } from './depths.js';
import { warnOfUnreadDrops } from './find-drops.js';
import { isInbound } from './name-words.js';
import { type PortField, portFieldOf } from './port-columns.js';
import type { Readings } from './readings.js';
import { columnSlots, counterSlots, type RowTiming } from './row-slots.js';
import type { Reading } from './table.js';
import { Movement } from './value-kind.js';

/** A companion on its way into the traffic's slots. */
interface CompanionSlots {
  column: CompanionColumn;
  add(row: Reading, time: number, restarted: boolean): void;
  take(until: number): Float64Array;
}

/** Windows counts these from its start, beside traffic that it gives as rates. */
const CUMULATIVE = /Packets (Outbound|Received) Discarded$/i;

const isCounter = (kind: ValueKind): boolean => kind.startsWith('counter');

/** What a companion holds: the same as the traffic, unless its name or its values say otherwise. */
function companionKind(
  column: CompanionColumn,
  at: number,
  { values, head }: Readings,
  traffic: ValueKind,
  options: ReadOptions,
): { kind: ValueKind; guessed: boolean } {
  if (column.measure.perSecond) return { kind: 'rates', guessed: false };
  if (CUMULATIVE.test(column.name)) return { kind: 'counter', guessed: false };
  const own = head.map((row) => ({ ...row, values: [row.values[at]] }));
  const movement = new Movement(own);
  const whole = own.every((row) => !(Number(row.values[0]) % 1 > 0));
  if (isCounter(traffic)) {
    const { falls, collapses } = new Movement(head);
    const ownFalls = movement.falls + movement.collapses - falls - collapses;
    const cumulative = ownFalls <= Math.max(2, movement.rises / 3);
    return cumulative ? { kind: traffic, guessed: false } : { kind: whole ? 'counts' : 'rates', guessed: true };
  }
  // Discards that never fall back may be a counter that seldom moves, or a steady count.
  const steady = column.field === 'drops' && !options.values && head.length >= 16 && movement.neverFell;
  if (movement.likeCounter || (steady && movement.rises >= 3)) return { kind: 'counter', guessed: true };
  // Beside traffic whose name or cells alone make it a rate, whole numbers are more likely counts.
  const bare = traffic === 'rates' && !options.values && values[0].measure.perSecond && whole;
  return {
    kind: bare ? 'counts' : traffic,
    guessed: bare ? own.some((row) => row.values[0] > 0) : steady && movement.last > 0,
  };
}

/** A gauge is read as a counter is polled, or at the end of a row's step. */
function gaugeSlots(
  column: CompanionColumn,
  at: number,
  traffic: ValueKind,
  { origin, stepMs, slotMs, columns }: RowTiming,
): CompanionSlots {
  const [grid, shift] = [newGrid(origin, slotMs), isCounter(traffic) ? 0 : stepMs];
  return {
    column,
    add(row, time, restarted) {
      checkSparse(columns * (positionOf(grid, time) - grid.first));
      if (!restarted) addLevel(grid, time + shift, Number(row.values[at]), stepMs, column.field === 'peakBacklog');
    },
    take: (end) => takeSlots(grid, end, 'missing'),
  };
}

/** Sets up the companions. One whose kind is a guess is left out, unless the user named it. */
export function companionSlots(
  readings: Readings,
  traffic: ValueKind,
  timing: RowTiming,
  options: ReadOptions,
): CompanionSlots[] {
  const { values, companions, head } = readings;
  const { stepMs, slotMs } = timing;
  return companions.flatMap((column, place): CompanionSlots[] => {
    const { field, name, named } = column;
    const at = values.length + place;
    if (isDepth(field) || portFieldOf(field)) return [gaugeSlots(column, at, traffic, timing)];
    const { kind, guessed } = companionKind(column, at, readings, traffic, options);
    const fits = isCounter(kind) || Math.abs(slotMs / stepMs - Math.round(slotMs / stepMs)) < 1e-6;
    if (named && !fits) throw new InputError(`${quoted(name)} is no counter, so --slot must be a whole number of rows`);
    if (!named && (guessed || !fits)) {
      if (field === 'drops') warnOfUnreadDrops(quoted(name), options);
      return [];
    }
    if (guessed) {
      const read = { counts: 'counts a row', rates: 'rates a second' }[kind as string] ?? 'a cumulative counter';
      options.warn('assumed-drops', `${quoted(name)} was read as ${read}; a rate needs /s in its name`);
    }
    const seesQueue = !isInbound(name) && companions.some(({ ofQueue }) => ofQueue);
    const partial = field === 'drops' && !seesQueue && partialDropsWarning(name, isInbound(name));
    if (partial) options.warn(partial.code, partial.message);

    // The traffic has already warned of the times, and a counter of discards stands still for most of the time.
    const warn = (code: string, message: string): void => {
      if (code === 'counter-reset' && field === 'drops')
        options.warn('drops-reset', `in the discards, ${quoted(name)}, ${message}, while the traffic goes on`);
    };
    const quiet = { ...timing, warn };
    const own =
      field === 'drops' && isCounter(kind)
        ? counterSlots(discardRules(slotMs), quiet)
        : columnSlots(kind, at, name, head, quiet);
    // A count fills the step after its time, and a counter's rise the step before. One row's cells share a slot.
    const shift = stepMs * (Number(isCounter(kind)) - Number(isCounter(traffic)));
    return [
      {
        column,
        add: (row, time, restarted) => own.add(row.line, time + shift, row.values[at], restarted),
        take: (end) => own.take(end),
      },
    ];
  });
}

/** The `traffic` with the companions' `counts` by field, and apart from them the columns of the port. */
export function addCompanions(
  traffic: SlotValues,
  companions: CompanionSlots[],
  counts: Float64Array[],
): { values: SlotValues; port: [PortField, Float64Array][] } {
  const [beside, port]: [SlotValues, [PortField, Float64Array][]] = [{}, []];
  const queues: QueueValues[] = [];
  companions.forEach(({ column }, at) => {
    const [field, ofPort] = [column.field as SlotField, portFieldOf(column.field)];
    if (ofPort) port.push([ofPort, counts[at]]);
    else if (column.ofQueue) queues.push({ drops: counts[at] });
    else beside[field] = counts[at].map((count, slot) => count + (beside[field]?.[slot] ?? 0));
  });
  if (queues.length > 0) beside.drops = portDrops(beside.drops, sumQueues(queues).drops, true);
  for (const { field, measure } of companions.map(({ column }) => column)) {
    if (isDepth(field) && beside[field])
      beside[field] = inRecordUnit(beside[field], measure.unit, { ...beside, ...traffic });
  }
  const bounded = mapSlotValues(beside, (sums) => sums.map((sum) => (sum <= RECORD_LIMITS.count ? sum : NaN)));
  return { values: { ...bounded, ...traffic }, port };
}
