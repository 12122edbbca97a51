import { InputError, quoted } from '../../units/input-error.js';
import { partialDropsWarning } from '../counter-names.js';
import type { ReadOptions, ValueKind } from '../files/source.js';
import { RECORD_LIMITS, type SlotValues } from '../slot-record.js';
import { discardRules } from '../slots/counter.js';
import type { CompanionColumn } from './companion-cells.js';
import { isInbound, warnOfUnreadDrops } from './companions.js';
import type { Readings } from './readings.js';
import { columnSlots, counterSlots, type RowTiming } from './row-slots.js';
import type { Reading } from './table.js';
import { Movement } from './value-kind.js';

/** A companion on its way into the traffic's slots. */
interface CompanionSlots {
  field: CompanionColumn['field'];
  add(row: Reading, time: number): void;
  take(until: number): Float64Array;
}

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
    const partial = field === 'drops' && partialDropsWarning(name, isInbound(name));
    if (partial) options.warn(partial.code, partial.message);

    // The traffic has already warned of the times, and a counter of discards stands still for most of the time.
    const quiet = { ...timing, warn: (): void => undefined };
    const own =
      field === 'drops' && isCounter(kind)
        ? counterSlots(discardRules(slotMs), quiet)
        : columnSlots(kind, at, head, quiet);
    // A count fills the step after its time, and a counter's rise the step before. One row's cells share a slot.
    const shift = stepMs * (Number(isCounter(kind)) - Number(isCounter(traffic)));
    return [
      { field, add: (row, time) => own.add(row.line, time + shift, row.values[at]), take: (end) => own.take(end) },
    ];
  });
}

/** The companions' `counts` by field. */
export function addCompanions(companions: CompanionSlots[], counts: Float64Array[]): SlotValues {
  const values: SlotValues = {};
  companions.forEach(({ field }, at) => {
    const sums = counts[at].map((count, slot) => count + (values[field]?.[slot] ?? 0));
    values[field] = sums.map((sum) => (sum <= RECORD_LIMITS.count ? sum : NaN));
  });
  return values;
}
