import { quoted } from '../../units/input-error.js';
import { DIRECTIONS, linkName, textOf } from './link-name.js';
import type { Source } from './presets.js';
import { pick, Unreadable, type Row } from './row.js';
import { readCount, readTime } from './values.js';

/** Cumulative counters of one link, by field name. Times are in epoch milliseconds. */
export interface Poll {
  link: string;
  time: number;
  readings: [string, bigint | number][];
}

/** Traffic of one link from `start` to `time`, as the exporter counted it. */
export interface Flow {
  link: string;
  exporter: string;
  start: number;
  time: number;
  bytes: number | undefined;
  packets: number | undefined;
  /** 0 where the message does not state it. */
  samplingRate: number;
}

/** sFlow's index for the device itself. Those above it mean a dropped packet, or several ports. */
const NO_PORT = 0x3fffffff;

function noCounts(row: Row, { setup }: Source): Unreadable {
  const found = Object.keys(row).slice(0, 12).map(quoted).join(', ');
  return new Unreadable('no-counts', `no known counter among ${found}; name yours in the source's fields, or ${setup}`);
}

/** goflow2 writes 0 for a time that it lacks. */
function timeIn(row: Row, names: string[] = [], sentAt: number, source: Source): number | undefined {
  const value = names.map((name) => pick(row, [name])).find((each) => each !== undefined && each !== 0);
  return value === undefined ? undefined : readTime(value, sentAt, source.timezone);
}

function timeOf(row: Row, sentAt: number, source: Source): number {
  const time = timeIn(row, source.fields.time, sentAt, source);
  if (time === undefined) throw new Unreadable('time', `no ${source.fields.time?.join(' or ')}; ${source.setup}`);
  return time;
}

export function pollReader(source: Source): (row: Row, sentAt: number) => Poll[] {
  const { fields } = source;
  const counters = DIRECTIONS.map((direction) =>
    [fields[`${direction}Bytes`], fields[`${direction}Packets`]].flat().flatMap((sum) => sum?.split('+') ?? []),
  );
  return (row, sentAt) => {
    const present = counters.map((names) => names.filter((name) => pick(row, [name]) !== undefined));
    if (present.every((names) => names.length === 0)) throw noCounts(row, source);
    const time = timeOf(row, sentAt, source);
    const [name, part] = [fields.interface, fields.subinterface].map((names) => textOf(pick(row, names)));
    const port = name === undefined || part === undefined ? name : `${name}.${part}`;
    return DIRECTIONS.flatMap((direction, way) => {
      const readings = present[way].map((name): Poll['readings'][number] => [name, readCount(name, row[name])]);
      return readings.length > 0 ? [{ link: linkName(source, row, port, direction), time, readings }] : [];
    });
  };
}

export function flowReader(source: Source): (row: Row, sentAt: number) => Flow[] {
  const { fields } = source;
  return (row, sentAt) => {
    if (row.event_type === 'purge_init' || row.event_type === 'purge_close') return [];
    const [bytes, packets, samplingRate = 0] = (['bytes', 'packets', 'samplingRate'] as const).map((role) => {
      const value = pick(row, fields[role]);
      return value === undefined ? undefined : Number(readCount(role, value));
    });
    if (bytes === undefined && packets === undefined) throw noCounts(row, source);
    const time = timeOf(row, sentAt, source);
    const start = Math.min(timeIn(row, fields.start, sentAt, source) ?? time, time);
    const exporter = textOf(pick(row, fields.device))?.slice(0, 256) ?? '';
    const ports = DIRECTIONS.map((direction) => textOf(pick(row, fields[`${direction}Interface`])));
    const ways = DIRECTIONS.flatMap((direction, way) => {
      const port = ports[way];
      return port === undefined || port === '0' || Number(port) >= NO_PORT ? [] : [{ port, direction }];
    });
    if (ways.length === 0) {
      if (source.link.includes('{interface}')) {
        throw new Unreadable('link', 'the flow names no interface; export them, or set a link without {interface}');
      }
      ways.push({ port: '', direction: 'rx' });
    }
    return ways.map(({ port, direction }) => {
      return { link: linkName(source, row, port, direction), exporter, start, time, bytes, packets, samplingRate };
    });
  };
}
