import { at, InputError, messageOf } from '../../units/input-error.js';
import { isRow } from '../collectors/row.js';
import { EXPORT_FORMATS, readExport } from '../exports/formats.js';
import { sizeOfJson, topLevelValues } from '../json-shape.js';
import { parseSlotRecord, readSlotRecord } from '../read-record.js';
import { RECORD_LIMITS, type SlotRecord } from '../slot-record.js';
import { readNamedSeries } from './named-series.js';
import { selectRecords } from './records.js';
import { type Block, FILE_LIMITS, type ReadOptions } from './source.js';

const RECORD_KEYS = /"(link|slotMs)"\s*:/;

/** Tells one JSON document from slot records, one a line. */
export function isJsonDocument(opening: string): boolean {
  // A record may begin with its `start`, and a reply whose keys are sorted with its `id`.
  const key = /^\{\s*(?:"(?:start|id)"\s*:[^,{]*,\s*)?"([^"]*)"/.exec(opening)?.[1] ?? '';
  const firstKey = opening.includes('"slotMs"') ? '' : key;
  return (
    /^(\[\s*([{[]|$)|\{\s*\n)/.test(opening) || EXPORT_FORMATS.some(({ firstKeys }) => firstKeys?.includes(firstKey))
  );
}

/** Whether this JSON is meant as a slot record, though it may be a faulty one. */
export const isRecordText = (text: string): boolean => RECORD_KEYS.test(text);

export function unknownJson(): InputError {
  const known = EXPORT_FORMATS.filter(({ readJson }) => readJson).map(({ description }) => description);
  return new InputError(`this JSON is not slot records, ${known.slice(0, -1).join(', ')} or ${known.at(-1) ?? ''}`);
}

function tooLarge(what: string): InputError {
  return new InputError(`the JSON document ${what}`);
}

async function documentBytes(chunks: AsyncIterable<string>): Promise<Buffer> {
  const [pieces, { characters }] = [[] as Buffer[], FILE_LIMITS.document];
  let length = 0;
  for await (const chunk of chunks) {
    if ((length += chunk.length) > characters) throw tooLarge(`is longer than the limit of ${characters} characters`);
    pieces.push(Buffer.from(chunk));
  }
  return Buffer.concat(pieces);
}

function parseDocument(json: Buffer): unknown {
  const { values, depth } = FILE_LIMITS.document;
  const size = sizeOfJson(json, depth);
  if (size.keys > FILE_LIMITS.columns)
    throw tooLarge(`has an object of more than the limit of ${FILE_LIMITS.columns} keys`);
  if (size.depth > depth) throw tooLarge(`nests deeper than the limit of ${depth}`);
  if (size.values > values) throw tooLarge(`holds more than the limit of ${values} values; export fewer`);
  try {
    return JSON.parse(json.toString());
  } catch (error) {
    throw new InputError(`not JSON: ${messageOf(error).replace(/\p{Cc}/gu, ' ')}`);
  }
}

/** A list of records is parsed one record at a time, and so may hold more values than another document. */
function* listedRecords(json: Buffer): Generator<SlotRecord> {
  const items = topLevelValues(json, FILE_LIMITS.points) ?? [];
  if (items.length > FILE_LIMITS.points)
    throw tooLarge(`lists more than the limit of ${FILE_LIMITS.points} records; write one a line`);
  if (items.length === 0) parseDocument(json);
  for (const [index, item] of items.entries()) yield at(`record ${index + 1}`, () => parseSlotRecord(item));
}

/** Reads a tool's JSON export, or slot records as one document. */
export async function* readJsonDocument(chunks: AsyncIterable<string>, options: ReadOptions): AsyncGenerator<Block> {
  const json = await documentBytes(chunks);
  const opening = json.toString('latin1', 0, RECORD_LIMITS.bytes);
  if (/^\s*\[/.test(opening) && opening.includes('"slotMs"')) {
    yield* selectRecords(listedRecords(json), options);
    return;
  }
  const document = parseDocument(json);
  const records = [document].flat();
  if (!isRow(records[0]) || !('link' in records[0] || 'slotMs' in records[0])) {
    const found = readExport(({ readJson }) => readJson?.(document));
    if (!found && records.length > 0) throw unknownJson();
    if (found) yield* readNamedSeries(found, options);
    return;
  }
  yield* selectRecords(
    records.map((record, index) => at(`record ${index + 1}`, () => readSlotRecord(record))),
    options,
  );
}
