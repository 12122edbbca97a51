import { quoted } from '../../units/input-error.js';
import type { Unit } from '../../units/quantity.js';
import type { ReadOptions, ValueKind } from '../files/source.js';
import { formatMeasure } from './measure.js';
import type { ValueColumn } from './value-cells.js';

const KINDS: Record<ValueKind, string> = {
  counts: 'counts a row',
  rates: 'rates',
  counter: 'a cumulative counter',
  counter32: 'a 32-bit counter',
  'packet-times': 'the lengths of packets',
};

function unitOf({ measure, suffixed }: ValueColumn, kind: ValueKind, assumed: Unit): string {
  if (suffixed) return 'the units of its cells';
  const unit = formatMeasure({ ...measure, unit: measure.unit ?? assumed, perSecond: kind === 'rates' });
  return measure.unit ? unit : `${unit} (a guess; --unit settles it)`;
}

/** Says which columns were read, as what, and in which unit. */
export function describeColumns(columns: ValueColumn[], kind: ValueKind, assumed: Unit, options: ReadOptions): void {
  const each = columns.map((column) => {
    const name = column.name === '' ? column.index + 1 : quoted(column.name);
    const series = options.series === undefined ? '' : ` of ${quoted(options.series)}`;
    return `column ${name}${series} as ${KINDS[kind]}, in ${unitOf(column, kind, assumed)}`;
  });
  options.describe?.(each.join(' and ') || 'each row as the time of a packet');
}
