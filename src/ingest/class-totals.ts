import { asColumns, CLASS_FIELDS, type ClassCounters } from '../forecast/classes/columns.js';
import type { SlotValues } from './slot-record.js';

/**
 * The `classes` as columns, with the port's totals of each counter that all of them have. The sum of watermarks is no
 * watermark, unless there is one class.
 */
export function withClassTotals(classes: [name: string, counters: ClassCounters][]): SlotValues {
  const values: SlotValues = asColumns(classes);
  for (const field of CLASS_FIELDS) {
    const parts = classes.flatMap(([, counters]) => counters[field] ?? []);
    if (parts.length === 0 || parts.length < classes.length || (field === 'peakBacklog' && parts.length > 1)) continue;
    values[field] = parts[0].map((_, slot) => parts.reduce((total, part) => total + part[slot], 0));
  }
  return values;
}
