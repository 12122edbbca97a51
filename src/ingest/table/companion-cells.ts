import { InputError, messageOf, quoted } from '../../units/input-error.js';
import type { ReadOptions } from '../files/source.js';
import type { Companion } from './companions.js';
import { isDepth } from './depths.js';
import { portFieldOf, readStatus } from './port-columns.js';
import type { Table } from './table.js';
import { valueColumn, type ValueColumn } from './value-cells.js';

export interface CompanionColumn extends ValueColumn, Companion {
  /** Whether the user named it. */
  named: boolean;
}

/** The reader of a companion. In one that the user did not name, a bad cell is only missing. */
export function companionColumn(
  table: Table,
  { index, field, ofQueue }: Companion,
  others: number[],
  options: ReadOptions,
): CompanionColumn {
  // The MIB fixes the unit of a speed, whatever its column's name adds.
  const units = portFieldOf(field) ? table.names.map(() => 'bytes') : table.units;

  const column = valueColumn(
    { ...table, units, notedUnit: undefined },
    index,
    others,
    { ...options, unit: undefined },
    false,
  );
  if (field === 'ifOperStatus') return { ...column, field, named: false, read: readStatus };
  const named = isDepth(field) || (field === 'drops' && options.drops !== undefined);
  if (named && field === 'drops' && (column.measure.unit === 'bytes' || /%|percent/i.test(column.name))) {
    throw new InputError(`--drops must count packets, and the column ${quoted(column.name)} does not`);
  }
  const lenient = (cell: string): number | bigint => {
    try {
      return column.read(cell);
    } catch (error) {
      options.warn('unread-cell', `in the column ${quoted(column.name)}, ${messageOf(error)}, so that cell is missing`);
      return NaN;
    }
  };
  return { ...column, field, ofQueue, named, read: named ? column.read : lenient };
}
