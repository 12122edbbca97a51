import { z } from 'zod';
import { InputError, quoted } from '../../units/input-error.js';
import { splitLine } from '../collectors/line-protocol.js';
import { textOf } from '../collectors/link-name.js';
import { checkSeries, FILE_LIMITS } from '../files/source.js';
import type { ExportFormat, NamedSeries, Point, PointLayout } from './format.js';
import { cell, listOf } from './json-cell.js';
import { csvCells, delimiterOf } from './text-cells.js';

const SERIES = z.object({
  tags: z.record(z.string(), z.unknown()).default({}),
  columns: listOf(z.string()),
  values: listOf(listOf(z.union([cell, z.boolean().transform(String)]))).default([]),
});
const REPLY = z.object({
  results: listOf(z.object({ error: z.string().optional(), series: listOf(SERIES).default([]) })),
});
const LINE = /^[^\s,#"]+(,[^\s=]+=(\\ |\S)+)? [^\s=]+=.* \d{9,19}$/;
const NUMBER = /^-?\d[\d.]*(e[+-]?\d+)?$/i;

/** Collectors store counters, so a query's result that is none has usually been through a derivative. */
const QUERIED = { likely: 'rates' } as const;

/** The field comes first and apart, so that it gives the unit and can be named as a word. */
function seriesName(field: string, tags: [string, unknown][]): string {
  const labels = tags.map(([tag, value]) => `${tag}=${textOf(value) ?? ''}`);
  return labels.length > 0 ? `${field} {${labels.join(',').slice(0, 900)}}` : field;
}

/** Each table of a query's CSV has a header of its own. */
function csvReader(delimiter: string): PointLayout['read'] {
  let names: string[] = [];
  return (text) => {
    if (/^("?#|[,;\s`]*$)/.test(text)) return [];
    const cells = csvCells(text, delimiter, 1);
    if (cells.includes('_field') && cells.includes('_value')) names = cells;
    if (names === cells || names.length === 0) return [];
    const row = names.map((name, at): [string, string] => [name, cells[at] ?? '']);
    const [field, time, value] = ['_field', '_time', '_value'].map((name) => cells[names.indexOf(name)] ?? '');
    return [
      [
        seriesName(
          field,
          row.filter(([name]) => !/^(_|result$|table$|$)/.test(name)),
        ),
        time,
        value,
      ],
    ];
  };
}

const isLine = (text: string): boolean => text.includes('=') && !text.startsWith('#');

function linePoints(text: string): Point[] {
  if (!isLine(text)) return [];
  const { tags, fields, timestamp } = splitLine(text.trim());
  if (timestamp === undefined) throw new InputError('this line of line protocol has no time');
  return fields
    .filter(([, value]) => NUMBER.test(value))
    .map(([field, value]) => [seriesName(field, tags), timestamp, value]);
}

/** Line protocol, or the CSV of a Flux query, with or without its annotations. */
function readPoints(head: string[]): PointLayout | null {
  const opening = head.slice(0, 20).map((text) => text.slice(0, 20_000).trim());
  const header = opening.find((text) => ['_field', '_value', '_time'].every((name) => text.includes(name)));
  if (header !== undefined) return { read: csvReader(delimiterOf(header)), hintsOf: () => QUERIED };
  return LINE.test(opening.find(isLine) ?? '') ? { read: linePoints } : null;
}

/** With `SELECT *`, tags come as columns of text, and the rows of several series are mixed. */
function replySeries({ tags, columns, values }: z.infer<typeof SERIES>): NamedSeries[] {
  if (columns.length > FILE_LIMITS.columns)
    throw new InputError(`more than the limit of ${FILE_LIMITS.columns} columns`);
  const isTag = columns.map(
    (_, at) => at > 0 && values.slice(0, 20).some((row) => !NUMBER.test(row[at] ?? '0') && row[at] !== 'null'),
  );
  const [own, all] = [Object.entries(tags).slice(0, 50), new Map<string, NamedSeries>()];
  for (const row of values) {
    const cells = row.slice(0, columns.length);
    const labels = seriesName('', [
      ...own,
      ...cells.flatMap((value, at): [string, string][] => (isTag[at] ? [[columns[at], value]] : [])),
    ]);
    cells.forEach((value, at) => {
      if (at === 0 || isTag[at]) return;
      const name = columns[at].slice(0, 100) + labels;
      if (!all.has(name)) checkSeries(all.set(name, { name, points: [], ...QUERIED }).size);
      all.get(name)?.points.push([row[0], value]);
    });
  }
  return [...all.values()];
}

/** The reply to an InfluxQL query. */
function readJson(document: unknown): NamedSeries[] | null {
  const results = REPLY.safeParse(document).data?.results;
  const failure = results?.find(({ error }) => error)?.error;
  if (failure) throw new InputError(`the reply is an error: ${quoted(failure)}`);
  const all: NamedSeries[] = [];
  for (const series of results?.flatMap((result) => result.series) ?? []) checkSeries(all.push(...replySeries(series)));
  return results ? all : null;
}

export const influx: ExportFormat = { description: "InfluxDB's points", firstKeys: ['results'], readPoints, readJson };
