/** A table's columns of a queue's depth. A record has them in bytes if it has bytes, and otherwise in packets. */
import { InputError, quoted } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';
import { NAMED_COLUMNS, type ReadOptions } from '../files/source.js';
import type { SlotValues } from '../slot-record.js';
import type { ValueColumn } from './value-cells.js';

export type DepthField = 'backlog' | 'peakBacklog';
export const isDepth = (field: string): field is DepthField => field === 'backlog' || field === 'peakBacklog';

/** Devices also give depths in these, whose size the table does not tell. */
const OTHER_UNIT = /%|(?<!\p{L})(percent|pct|cells?|segments?|[mµμun]s(ecs?)?|(milli|micro|nano)?seconds?)(?!\p{L})/iu;

/** Refuses a column that cannot be brought into the unit of a record with `units`. */
export function checkDepth(
  { name, measure }: ValueColumn,
  field: DepthField,
  units: Unit[],
  { warn }: ReadOptions,
): void {
  const [flag, column] = [NAMED_COLUMNS[field], `the column ${quoted(name)}`];
  if (measure.perSecond || (!measure.unit && OTHER_UNIT.test(name)))
    throw new InputError(`${flag} must be in bytes or packets, and ${column} is not`);
  if (measure.unit && !units.includes(measure.unit))
    throw new InputError(`${column} is in ${measure.unit}, so ${flag} needs the traffic in ${measure.unit} too`);
  if (measure.unit) return;
  const unit = units.includes('bytes') ? 'bytes' : 'packets';
  warn(`assumed-${flag.slice(2)}`, `${column} was read as ${unit}, like the traffic; a unit in its name settles that`);
}

/** A depth in packets is taken to be of the slot's mean packet. */
export function inRecordUnit(depths: Float64Array, unit: Unit | null, { bytes, packets }: SlotValues): Float64Array {
  if (unit !== 'packets' || !bytes || !packets) return depths;
  return depths.map((depth, slot) => depth && (packets[slot] > 0 ? (depth * bytes[slot]) / packets[slot] : NaN));
}
