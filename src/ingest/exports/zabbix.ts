import { z } from 'zod';
import { InputError, quoted } from '../../units/input-error.js';
import { checkSeries } from '../files/source.js';
import type { ExportFormat, NamedSeries } from './format.js';
import { cell, listOf } from './json-cell.js';

const ERROR = z.object({ jsonrpc: z.string(), error: z.object({ message: z.string(), data: z.string().optional() }) });
const ROWS = listOf(
  z.object({ itemid: cell.default(''), clock: cell, value: cell.optional(), value_avg: cell.optional() }),
);
const REPLY = z.union([
  z.object({ result: ROWS }).transform(({ result }) => result),
  ROWS.refine((rows) => rows.length > 0),
]);

/**
 * A reply to `history.get` or `trend.get`, or its `result` alone. It states no unit. Traffic is usually stored as the change
 * a second up to each poll, and a trend is the mean of the hour from its time.
 */
function readJson(document: unknown): NamedSeries[] | null {
  const failure = ERROR.safeParse(document).data?.error;
  if (failure) throw new InputError(`the reply is an error: ${quoted(failure.data ?? failure.message)}`);
  const rows = REPLY.safeParse(document).data;
  if (!rows) return null;
  const items = new Map<string, NamedSeries>();
  for (const { itemid, clock, value, value_avg: mean } of rows) {
    const series = items.get(itemid) ?? {
      name: itemid,
      points: [],
      likely: 'rates',
      timesEndSlots: mean === undefined,
    };
    series.points.push([clock, value ?? mean ?? '']);
    checkSeries(items.set(itemid, series).size);
  }
  for (const { points } of items.values()) points.sort(([one], [other]) => Number(one) - Number(other));
  return [...items.values()];
}

export const zabbix: ExportFormat = { description: "Zabbix's history", firstKeys: ['jsonrpc', 'result'], readJson };
