import { parse } from 'lossless-json';
import { messageOf, quoted } from '../../units/input-error.js';
import { gnmicRows } from './gnmic-rows.js';
import type { Source } from './presets.js';
import { isRow, metricRow, UnreadableMessage, type Row } from './row.js';

/** `JSON.parse` rounds a counter above 2⁵³, so counters' numbers are kept as text. Flows are many and small. */
function parseJson(text: string, { kind }: Source): unknown {
  try {
    return kind === 'flows' ? JSON.parse(text) : parse(text, null, (digits) => digits);
  } catch (error) {
    throw new UnreadableMessage('syntax', `not JSON: ${messageOf(error).slice(0, 200)}`);
  }
}

const entries = (value: unknown): [string, unknown][] => (isRow(value) ? Object.entries(value) : []);

/** The rows of one object, of an array of them, or of Telegraf's batch. */
export function jsonRows(text: string, source: Source): Row[] {
  const value = parseJson(text, source);
  const list = isRow(value) && Array.isArray(value.metrics) ? value.metrics : value;
  return (Array.isArray(list) ? list : [list]).flatMap((each: unknown) => {
    if (!isRow(each)) throw new UnreadableMessage('syntax', `expected a JSON object, not ${quoted(each)}`);
    const fields = each.fields ?? each.values;
    if (!isRow(fields)) return [each];
    const parts = [entries(each.tags), entries(fields), each.timestamp] as const;
    return source.preset === 'gnmic' ? gnmicRows(...parts) : [metricRow(...parts)];
  });
}
