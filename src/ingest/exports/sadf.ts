import { z } from 'zod';
import { InputError } from '../../units/input-error.js';
import { checkSeries } from '../files/source.js';
import type { ExportFormat, NamedSeries, RowReader, TextLayout } from './format.js';
import { listOf, parseOwn } from './json-cell.js';
import { csvCells, delimiterOf, toWidth } from './text-cells.js';

const HEADER = /^"?(# ?)?hostname\W{1,3}interval\W{1,3}timestamp\W/i;
const RATES = { kind: 'rates', timesEndSlots: true } as const;

const DEVICE = z.object({
  iface: z.string(),
  rxpck: z.number(),
  txpck: z.number(),
  rxkB: z.number(),
  txkB: z.number(),
});
const SAMPLE = z.object({
  timestamp: z.object({ date: z.string(), time: z.string(), utc: z.number().optional() }).optional(),
  network: z.object({ 'net-dev': listOf(DEVICE).optional() }).optional(),
});
const DOCUMENT = z.object({ sysstat: z.object({ hosts: listOf(z.object({ statistics: listOf(SAMPLE) })) }) });

/** Each activity has a header of its own. A restart or a comment has an interval of -1. */
function rowReader(header: string, delimiter: string, width: number): RowReader {
  let inSection = false;
  return (text, line) => {
    if (HEADER.test(text)) inSection = text.trim() === header;
    else if (inSection && /\d/.test(text) && !text.startsWith('#')) {
      const cells = csvCells(text, delimiter, line);
      return cells[1] === '-1' ? null : toWidth(cells, width);
    }
    return null;
  };
}

/** sadf's default, `-p`, has no header and one value a line. */
function valueLines(head: string[]): TextLayout | null {
  if (!head.some((text) => /^[^\t]+\t\d+\t[^\t]+\t[^\t]+\t[rt]x(pck|kB)\/s\t/.test(text))) return null;
  const cellsOf = (text: string): string[] | null => {
    const cells = text.split('\t');
    return /^[rt]x/.test(cells.at(4) ?? '') ? cells.slice(2) : null;
  };
  return { names: ['timestamp', 'IFACE', 'field', 'value'], ...RATES, rowReader: () => cellsOf };
}

/** `sadf -d -- -n DEV`: rates, each under the time at which its interval ends. */
function readText(head: string[]): TextLayout | null {
  const header = head.find((text) => HEADER.test(text) && /IFACE.*[rt]x(pck|kB)\/s/i.test(text))?.trim();
  if (header === undefined) return valueLines(head);
  if (header.endsWith('[...]')) throw new InputError('sadf has put all interfaces on one line; run it without -h');
  const delimiter = delimiterOf(header);
  const names = csvCells(header, delimiter, 1).map((name) => name.replace(/^# ?/, ''));
  return { names, ...RATES, rowReader: () => rowReader(header, delimiter, names.length) };
}

/** `sadf -j -- -n DEV`. */
function readJson(document: unknown): NamedSeries[] | null {
  const samples = parseOwn(DOCUMENT, document, 'sysstat')?.sysstat.hosts.flatMap(({ statistics }) => statistics);
  if (!samples) return null;
  const series = new Map<string, NamedSeries>();
  for (const { timestamp, network } of samples) {
    if (!timestamp) continue;
    const time = `${timestamp.date} ${timestamp.time}${timestamp.utc ? 'Z' : ''}`;
    for (const { iface, ...fields } of network?.['net-dev'] ?? []) {
      for (const [field, value] of Object.entries(fields)) {
        const name = `${iface} ${field}/s`;
        if (!series.has(name)) checkSeries(series.set(name, { name, points: [], ...RATES }).size);
        series.get(name)?.points.push([time, String(value)]);
      }
    }
  }
  return [...series.values()];
}

export const sadf: ExportFormat = { description: "sadf's output", firstKeys: ['sysstat'], readText, readJson };
