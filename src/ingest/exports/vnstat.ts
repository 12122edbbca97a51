import { z } from 'zod';
import type { ExportFormat, NamedSeries } from './format.js';
import { listOf, parseOwn } from './json-cell.js';

const MOMENT = z.object({
  date: z.object({ year: z.number(), month: z.number(), day: z.number() }),
  time: z.object({ hour: z.number(), minute: z.number().optional(), minutes: z.number().optional() }).optional(),
  timestamp: z.number().optional(),
});
const ENTRIES = listOf(MOMENT.extend({ id: z.number().optional(), rx: z.number(), tx: z.number() })).default([]);
const INTERFACE = z.object({
  name: z.string().optional(),
  id: z.string().optional(),
  updated: MOMENT.optional(),
  traffic: z.object({ fiveminute: ENTRIES, hour: ENTRIES, hours: ENTRIES, day: ENTRIES, days: ENTRIES }),
});
const VNSTAT = z.object({ jsonversion: z.coerce.string(), interfaces: listOf(INTERFACE) });
/** Finest first, with their lengths in seconds. */
const LISTS = [
  ['fiveminute', 300],
  ['hour', 3600],
  ['hours', 3600],
  ['day', 86_400],
  ['days', 86_400],
] as const;

/** The time on the wall, in seconds as if it were UTC. */
function wallTime({ date, time }: z.infer<typeof MOMENT>, hour = 0): number {
  return Date.UTC(date.year, date.month - 1, date.day, time?.hour ?? hour, time?.minute ?? time?.minutes ?? 0) / 1000;
}

function interfaceSeries({ name, id, updated, traffic }: z.infer<typeof INTERFACE>, unit: string): NamedSeries[] {
  const [list, seconds] = LISTS.find(([key]) => traffic[key].length > 0) ?? LISTS[0];
  const entries = traffic[list]
    // Version 1 numbers an hour by its place in the day.
    .map((entry) => ({ ...entry, wall: wallTime(entry, list === 'hours' ? entry.id : 0) }))
    .sort((a, b) => (a.timestamp ?? a.wall) - (b.timestamp ?? b.wall));
  // The newest entry may still be filling.
  if (updated && (entries.at(-1)?.wall ?? 0) + seconds > wallTime(updated)) entries.pop();
  const times = entries.map(({ timestamp, wall }) =>
    String(timestamp ?? new Date(1000 * wall).toJSON()).replace('Z', ''),
  );
  return (['rx', 'tx'] as const).map((field) => ({
    name: `${name ?? id ?? ''} ${field}`,
    points: entries.map((entry, at) => [times[at], String(entry[field])]),
    kind: 'counts',
    statedUnit: unit,
  }));
}

/** `vnstat --json`: the finest list of each interface. Version 1 counts KiB, and version 2 bytes. */
function readJson(document: unknown): NamedSeries[] | null {
  const found = parseOwn(VNSTAT, document, 'vnstatversion');
  return (
    found?.interfaces.flatMap((each) => interfaceSeries(each, found.jsonversion === '1' ? 'KiB' : 'bytes')) ?? null
  );
}

export const vnstat: ExportFormat = {
  description: "vnstat's JSON",
  firstKeys: ['vnstatversion', 'jsonversion', 'interfaces'],
  readJson,
};
