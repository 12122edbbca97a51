import { at, InputError, quoted } from '../../units/input-error.js';
import { parseSlotRecord } from '../read-record.js';
import type { SlotRecord } from '../slot-record.js';
import type { Lines } from '../text.js';
import { listNames } from './choose.js';
import { FILE_LIMITS, type ReadOptions, refuseColumns } from './source.js';

export async function* parseRecordLines(batches: AsyncIterable<Lines>): AsyncGenerator<SlotRecord> {
  for await (const { first, texts } of batches) {
    for (const [index, text] of texts.entries()) {
      if (text.trim() !== '') yield at(`line ${first + index}`, () => parseSlotRecord(text));
    }
  }
}

/** Slot records as they are: those of every link, or of the one that `--column` or `--series` names. */
export async function* selectRecords(
  records: AsyncIterable<SlotRecord> | Iterable<SlotRecord>,
  options: ReadOptions,
): AsyncGenerator<SlotRecord> {
  refuseColumns(options, 'slot records carry their own drops and depths');
  const { series, column = series, slot } = options;
  options.describe?.('slot records');
  const others = new Set<string>();
  let found = false;
  for await (const record of records) {
    if (column !== undefined && record.link !== column) {
      if (!found && others.size < FILE_LIMITS.series) others.add(record.link);
      continue;
    }
    if (slot !== undefined && slot !== record.slotMs) {
      throw new InputError(`the records have slots of ${record.slotMs} ms, not ${slot} ms; leave out --slot`);
    }
    found = true;
    yield record;
  }
  if (!found && others.size > 0) {
    throw new InputError(`no record is of the link ${quoted(column)}; the links are ${listNames([...others])}`);
  }
}
