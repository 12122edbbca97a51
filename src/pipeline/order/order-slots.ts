import { mergeMap, type OperatorFunction } from 'rxjs';
import { BadRecord, mapSlotValues, SLOT_FIELDS, splitRecord, type SlotRecord } from '../../ingest/slot-record.js';
import type { Fault, Input, Ordered } from '../events.js';
import { startHistory, type Link } from '../link.js';
import { settingsOnGrid, type LinkSettings } from '../settings.js';
import type { Links } from '../tracked.js';
import { release } from './holes.js';
import { placeRecord } from './place-record.js';

/** For a link seen for the first time. It may refuse the link with a {@link BadRecord}. */
export type SettingsFor = (link: string) => LinkSettings;

/** Refuses a record that lacks the unit in which its link's capacity and buffer are stated. */
export function checkUnit(record: SlotRecord, { unit }: LinkSettings): void {
  if (unit && !record[unit]) throw new BadRecord('unit', `the link is configured in ${unit}, which the record lacks`);
}

/** A smaller count is 0: ratios to it, such as a packet's size, would leave the range of a double. */
const LEAST_COUNT = 1e-15;

const isTiny = (count: number): boolean => count < LEAST_COUNT && count > 0;

function hasTiny(counts: Float64Array | undefined): boolean {
  for (let slot = 0; counts && slot < counts.length; slot++) if (isTiny(counts[slot])) return true;
  return false;
}

function withoutTinyCounts(record: SlotRecord): SlotRecord {
  if (!SLOT_FIELDS.some((field) => hasTiny(record[field]))) return record;
  return { ...record, ...mapSlotValues(record, (counts) => counts.map((count) => (isTiny(count) ? 0 : count))) };
}

function linkFor(record: SlotRecord, links: Links, settingsFor: SettingsFor): Link {
  const known = links.get(record.link)?.link;
  const given = known?.settings ?? settingsFor(record.link);
  checkUnit(record, given);
  if (known) return known;
  const settings = settingsOnGrid(given, record.slotMs, record.port);
  return { name: record.link, settings, history: startHistory(record, settings), unconfirmed: null };
}

function* order(record: SlotRecord, links: Links, settingsFor: SettingsFor): Generator<Ordered> {
  try {
    const link = linkFor(record, links, settingsFor);
    for (const piece of splitRecord(withoutTinyCounts(record))) {
      const faults: Fault[] = [];
      placeRecord(link, piece, (record, fault) => faults.push({ type: 'rejected', record, fault, refused: false }));
      yield* faults;
      yield { type: 'slots', link, runs: release(link) };
    }
  } catch (error) {
    yield error instanceof BadRecord
      ? { type: 'rejected', record, fault: error, refused: true }
      : { type: 'failed', name: record.link, error };
  }
}

/**
 * Turns records, in any order and with repeats, into each link's runs of slots in time order. Only a hole waits. Each
 * record is placed against its link's window, so what follows must take the runs at once.
 */
export function orderSlots(links: Links, settingsFor: SettingsFor): OperatorFunction<Input, Ordered> {
  return mergeMap((input) => (input.type === 'record' ? order(input.record, links, settingsFor) : [input]));
}
