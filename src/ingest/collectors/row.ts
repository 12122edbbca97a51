import { InputError } from '../../units/input-error.js';

/** The tags and fields of one metric, event or flow, by name. */
export type Row = Record<string, unknown>;

export const UNREADABLE_REASONS = [
  'too-large',
  'binary',
  'syntax',
  'no-counts',
  'count',
  'time',
  'link',
  'too-many-links',
] as const;

/** A message, or a part of one, that cannot be used. */
export class UnreadableMessage extends InputError {
  constructor(
    readonly reason: (typeof UNREADABLE_REASONS)[number],
    message: string,
  ) {
    super(message);
  }
}

export function isRow(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value of the first of `names` that the row has. */
export function pick(row: Row, names: string[] = []): unknown {
  const name = names.find((each) => Object.hasOwn(row, each) && row[each] !== null && row[each] !== '');
  return name === undefined ? undefined : row[name];
}

/** Counters of one protocol, and queues on the way in, have the same names as a port's own. */
const PART_OF_PORT = /(^|[/:])(ipv4|ipv6|mpls|input(?=\/(queues|virtual)))\//;

/** One row of a metric. Vendors' paths differ, so a field such as `/a/b/in-octets` also goes by its last part. */
export function metricRow(tags: [string, unknown][], fields: [string, unknown][], timestamp: unknown): Row {
  // Telegraf puts the start of the path in a tag.
  const base = tags.find(([name]) => name === 'path')?.[1];
  if (typeof base === 'string' && PART_OF_PORT.test(`${base}/`))
    return metricRow(
      tags.filter(([name]) => name !== 'path'),
      fields.map(([name, value]) => [`${base}/${name}`, value]),
      timestamp,
    );
  const short = fields
    .filter(([path]) => !PART_OF_PORT.test(path))
    .map(([path, value]): [string, unknown] => [
      path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf(':')) + 1),
      value,
    ]);
  return Object.fromEntries([['timestamp', timestamp], ...short, ...fields, ...tags]);
}
