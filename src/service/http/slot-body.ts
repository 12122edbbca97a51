import { isBlank, topLevelValues } from '../../ingest/json-shape.js';
import { HttpError } from './route.js';

const MOST_RECORDS = 100_000;
const BYTE_ORDER_MARK = Buffer.from('\uFEFF');

function linesOf(text: Buffer): (Buffer | undefined)[] {
  const end = text.findLastIndex((byte) => byte > 0x20) + 1;
  const lines: (Buffer | undefined)[] = [];
  for (let from = 0; from < end && lines.length <= MOST_RECORDS;) {
    const lineEnd = text.indexOf(0x0a, from);
    const line = text.subarray(from, lineEnd < 0 ? end : lineEnd);
    lines.push(isBlank(line) ? undefined : line);
    from += line.length + 1;
  }
  return lines;
}

/**
 * The text at each place in the body: one JSON record, a JSON list of them, or one a line. Blank lines have none.
 * Nothing is parsed here, so that each record can be held to its own limits first.
 */
export function recordTexts(body: unknown): (Buffer | undefined)[] {
  let text = Buffer.isBuffer(body) ? body : Buffer.alloc(0);
  if (text.subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK)) text = text.subarray(BYTE_ORDER_MARK.length);
  const texts = topLevelValues(text, MOST_RECORDS) ?? linesOf(text);
  if (texts.length > MOST_RECORDS) throw new HttpError(400, `a request may hold at most ${MOST_RECORDS} records`);
  if (!texts.some(Boolean)) throw new HttpError(400, 'the body holds no records');
  return texts;
}
