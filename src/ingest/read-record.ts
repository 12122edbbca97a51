/** Checks a slot record as its sender wrote it. */
import { burstSampleSchema } from '../forecast/bursts/sample.js';
import { CLASS_FIELDS, MOST_CLASSES, type ClassCounters } from '../forecast/classes/columns.js';
import { messageOf, quoted } from '../units/input-error.js';
import { LONGEST_SLOT_MS, SHORTEST_SLOT_MS } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import { checkClassName } from './class-rules.js';
import { withClassTotals } from './class-totals.js';
import { hasMoreParts } from './json-shape.js';
import { readPortFacts } from './port-facts.js';
import { BadRecord, columnsOf, RECORD_LIMITS, slotCount, type SlotRecord, type SlotValues } from './slot-record.js';

const RFC_3339 = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)?(Z|[+-]\d\d:\d\d)$/i;
const YEAR_10000 = 253_402_300_800_000;

/** Returns `name` if it can name a link. */
export function checkLinkName(name: unknown): string {
  if (typeof name !== 'string' || name === '') throw new BadRecord('link', `link must be a name, not ${quoted(name)}`);
  if (name.length > RECORD_LIMITS.nameLength) {
    throw new BadRecord('link', `link ${quoted(name)} is longer than ${RECORD_LIMITS.nameLength} characters`);
  }
  // Broken UTF-8 decodes to U+FFFD, which would merge different names.
  if (/[\p{Cc}\p{Cs}\uFFFD]/u.test(name)) {
    throw new BadRecord('link', `link ${quoted(name)} holds a control character or broken Unicode`);
  }
  return name;
}

/** `Date.parse` alone drops digits below a millisecond, and rolls 30 February over into March. */
function fromRfc3339(text: string): number {
  const match = RFC_3339.exec(text);
  if (!match) return NaN;
  const [, day, time, fraction = '0', zone] = match;
  const realDay = new Date(day).getUTCDate() === Number(day.slice(-2));
  return realDay ? Date.parse(`${day}T${time}${zone.toUpperCase()}`) + 1000 * Number(fraction) : NaN;
}

/** Epoch milliseconds, from the same or from an RFC 3339 string. */
export function readStart(value: unknown): number {
  const start = typeof value === 'string' ? fromRfc3339(value) : value;
  if (typeof start === 'number' && start >= 0 && start < YEAR_10000) return start;
  throw new BadRecord(
    'start',
    `start must be epoch milliseconds or an RFC 3339 time with a zone, not ${quoted(value)}`,
  );
}

function readSlotMs(value: unknown): number {
  if (typeof value === 'number' && value >= SHORTEST_SLOT_MS && value <= LONGEST_SLOT_MS) return value;
  const range = `from ${SHORTEST_SLOT_MS} to ${LONGEST_SLOT_MS}`;
  throw new BadRecord('slot-width', `slotMs must be a number ${range}, not ${quoted(value)}`);
}

/** Room for counts, all of which the caller must write. Node's pool makes it several times cheaper than a new array. */
function unfilledCounts(slots: number): Float64Array {
  const { buffer, byteOffset } = Buffer.allocUnsafe(8 * slots);
  return new Float64Array(buffer, byteOffset, slots);
}

function readCounts(field: string, value: unknown): Float64Array | undefined {
  if (value === undefined) return undefined;
  const values: unknown[] = Array.isArray(value) ? value : [value];
  if (values.length === 0) throw new BadRecord('counts', `${field} holds no slots`);
  if (values.length > RECORD_LIMITS.slots) {
    throw new BadRecord('too-large', `${field} holds ${values.length} slots; the limit is ${RECORD_LIMITS.slots}`);
  }
  const counts = unfilledCounts(values.length);
  for (let slot = 0; slot < values.length; slot++) {
    const count = values[slot];
    if (count === null) counts[slot] = NaN;
    else if (typeof count === 'number' && count >= 0 && count <= RECORD_LIMITS.count) counts[slot] = count;
    else
      throw new BadRecord('counts', `${field}[${slot}] must be null or a count from 0 to 1e18, not ${quoted(count)}`);
  }
  return counts;
}

/** The service acts on these, so only it may give them. */
const RESERVED_CODES = ['overloaded', 'split-link', 'stale'];

/** A faulty note is left out: it must not cost the record its counts. */
function readWarnings(value: unknown): Warning[] | undefined {
  if (!Array.isArray(value)) return undefined;
  return value.slice(0, RECORD_LIMITS.warnings).flatMap((each: Partial<Record<keyof Warning, unknown>> | null) => {
    const { code, message } = each ?? {};
    const sound = typeof code === 'string' && /^[a-z][a-z\d-]{0,39}$/.test(code) && typeof message === 'string';
    return sound && !RESERVED_CODES.includes(code) ? [{ code, message: message.slice(0, 300) }] : [];
  });
}

function readClass(name: string, value: unknown): ClassCounters {
  const place = `classes[${quoted(name)}]`;
  try {
    checkClassName(name);
  } catch (error) {
    throw new BadRecord('counts', `classes: ${messageOf(error)}`);
  }
  const fields = (value ?? {}) as Record<string, unknown>;
  const counters: ClassCounters = {};
  for (const field of CLASS_FIELDS) counters[field] = readCounts(`${place}.${field}`, fields[field] ?? undefined);
  // Alone, a null is one slot that was not measured.
  for (const unit of ['packets', 'bytes'] as const)
    if (fields[unit] === null && !counters.packets && !counters.bytes) counters[unit] = Float64Array.of(NaN);
  if (!counters.packets && !counters.bytes) throw new BadRecord('counts', `${place} needs packets or bytes`);
  return counters;
}

function readClasses(value: unknown): SlotValues {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw new BadRecord('counts', `classes must hold each class's counters by its name, not ${quoted(value)}`);
  const entries = Object.entries(value);
  if (entries.length > MOST_CLASSES)
    throw new BadRecord('too-large', `there are ${entries.length} classes; the limit is ${MOST_CLASSES}`);
  return withClassTotals(entries.map(([name, counters]) => [name, readClass(name, counters)]));
}

function checkLengths(record: SlotRecord): void {
  const slots = slotCount(record);
  for (const field of columnsOf(record)) {
    const length = record[field]?.length ?? slots;
    if (length === slots) continue;
    const counts = record.packets ? 'packets' : 'bytes';
    throw new BadRecord(
      'counts',
      `${counts} holds ${slots} slots but ${field.replace('@', ' of the class ')} holds ${length}`,
    );
  }
}

/** Checks parsed JSON with plain loops, which are several times faster here than a schema. Extra fields are ignored. */
export function readSlotRecord(value: unknown): SlotRecord {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) {
    throw new BadRecord('json', `a record must be a JSON object, not ${quoted(value)}`);
  }
  const fields = value as Record<string, unknown>;
  const link = checkLinkName(fields.link);
  const start = readStart(fields.start);
  const slotMs = readSlotMs(fields.slotMs);
  // Serializers write an absent field as null, which beside the other unit does not mean one unmeasured slot.
  const packets = readCounts('packets', fields.bytes === undefined ? fields.packets : (fields.packets ?? undefined));
  const bytes = readCounts('bytes', packets ? (fields.bytes ?? undefined) : fields.bytes);
  const drops = readCounts('drops', fields.drops ?? undefined);
  const backlog = readCounts('backlog', fields.backlog ?? undefined);
  const peakBacklog = readCounts('peakBacklog', fields.peakBacklog ?? undefined);
  const marks = readCounts('marks', fields.marks ?? undefined);
  let warnings = readWarnings(fields.warnings);
  const warn = (code: string, message: string): void => {
    warnings = [{ code, message }, ...(warnings ?? [])].slice(0, RECORD_LIMITS.warnings);
  };
  const port = readPortFacts(fields.port, (message) => warn('bad-port', message));
  const sample = fields.sample ? burstSampleSchema.safeParse(fields.sample).data : undefined;
  if (fields.sample && !sample) warn('bad-sample', 'The sample is not one that tailcast made, so it was left out.');
  const record: SlotRecord = {
    link,
    start,
    slotMs,
    packets,
    bytes,
    drops,
    backlog,
    peakBacklog,
    marks,
    port,
    sample,
    warnings,
  };
  const ofClasses = (fields.classes ?? null) === null ? undefined : readClasses(fields.classes);
  if (ofClasses) for (const name of columnsOf(ofClasses)) record[name] ??= ofClasses[name];
  if (!record.packets && !record.bytes) throw new BadRecord('counts', 'a record needs packets or bytes');
  checkLengths(record);
  return record;
}

function checkSize(json: string | Buffer): void {
  const { bytes, parts } = RECORD_LIMITS;
  if (json.length <= parts) return;
  const length = Buffer.byteLength(json);
  if (length > bytes) throw new BadRecord('too-large', `the record has ${length} bytes; the limit is ${bytes}`);
  if (hasMoreParts(typeof json === 'string' ? Buffer.from(json) : json, parts)) {
    throw new BadRecord('too-large', `the record holds more than ${parts} objects, lists and strings`);
  }
}

export function parseSlotRecord(json: string | Buffer): SlotRecord {
  checkSize(json);
  let value: unknown;
  try {
    const text = json.toString();
    value = JSON.parse(text.startsWith('\uFEFF') ? text.slice(1) : text);
  } catch (error) {
    throw new BadRecord('json', `not JSON: ${messageOf(error)}`);
  }
  return readSlotRecord(value);
}
