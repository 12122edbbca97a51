import { z } from 'zod';
import { InputError, quoted } from '../../units/input-error.js';
import type { ExportFormat, NamedSeries, TextLayout } from './format.js';
import { listOf, parseOwn } from './json-cell.js';

const SUM = z.object({ start: z.number(), seconds: z.number(), bytes: z.number(), omitted: z.boolean().optional() });
const TEST = z.object({
  start: z.object({ timestamp: z.object({ timesecs: z.number() }).optional() }),
  intervals: listOf(z.object({ sum: SUM, sum_bidir_reverse: SUM.optional() })),
  error: z.string().optional(),
});
const HEADER = /^\[ ID\](\[Role\])? +Interval +Transfer/;
const INTERVAL =
  /^\[ *(\d+|SUM)\](?:\[(\w\w)-\w\])? +([\d.]+)- *([\d.]+) +sec +[\d.]+ \w+ +([\d.]+) ([KMGT]?)(bits|Bytes)\/sec/;

/** The last interval is cut short, and the first after `--omit` is too long. */
function usualLength(lengths: number[]): (seconds: number) => boolean {
  const usual = lengths.toSorted((a, b) => a - b)[lengths.length >> 1];
  return (seconds) => Math.abs(seconds / usual - 1) < 0.1;
}

function sumSeries(name: string, sums: z.infer<typeof SUM>[], began: number): NamedSeries[] {
  const isWhole = usualLength(sums.map(({ seconds }) => seconds));
  const whole = sums.filter(({ seconds, omitted }) => isWhole(seconds) && !omitted);
  const points = whole.map(({ start, bytes }) => [(began + start).toFixed(6), String(bytes)]);
  return sums.length > 0 ? [{ name, points, kind: 'counts', statedUnit: 'bytes' }] : [];
}

/** `iperf3 --json`: the payload of all streams together. `--bidir` gives a second series. */
function readJson(document: unknown): NamedSeries[] | null {
  const test = parseOwn(TEST, document, 'intervals');
  if (!test) return null;
  const { start, intervals, error } = test;
  if (error && intervals.length === 0) throw new InputError(`the test failed: ${quoted(error)}`);
  const began = start.timestamp?.timesecs ?? 0;
  return [
    ...sumSeries(
      'sum',
      intervals.map(({ sum }) => sum),
      began,
    ),
    ...sumSeries(
      'sum_bidir_reverse',
      intervals.flatMap(({ sum_bidir_reverse: sum }) => sum ?? []),
      began,
    ),
  ];
}

/** The text of a test, whose rates have three digits. Its prefixes are decimal for bits and binary for bytes. */
function readText(head: string[]): TextLayout | null {
  if (!head.slice(0, 300).some((text) => HEADER.test(text))) return null;
  const match = (text: string): RegExpExecArray | null =>
    /sender|receiver|omitted/.test(text) ? null : INTERVAL.exec(text);
  const rows = head.flatMap((text) => [match(text)].filter((row) => row !== null));
  const summed = rows.some(([, stream]) => stream === 'SUM');
  const isWhole = usualLength(rows.map(([, , , from, to]) => Number(to) - Number(from)));
  const cellsOf = (text: string): string[] | null => {
    const [, stream, role = '', from, to, rate, prefix, unit] = (match(text) ?? []) as (string | undefined)[];
    if (summed !== (stream === 'SUM') || !isWhole(Number(to) - Number(from))) return null;
    return [from ?? '', role, `${rate} ${prefix}${prefix && unit === 'Bytes' ? 'i' : ''}${unit}/s`];
  };
  return { names: ['time (s)', 'role', 'bitrate'], kind: 'rates', decimal: 'point', rowReader: () => cellsOf };
}

export const iperf3: ExportFormat = { description: "iperf3's output", firstKeys: ['start'], readText, readJson };
