/** What is polled beside a link's traffic: its queues, and when its counters were cleared. */
import { className, type QueueValues } from '../queues.js';
import type { Counter } from '../slots/counter.js';
import type { Grid } from '../slots/grid.js';
import { addLevel } from '../slots/level.js';
import { textOf } from './link-name.js';
import type { Fields } from './presets.js';
import { pick, type Row } from './row.js';
import { readCount } from './values.js';

/** A value under the name of its series. A counter's is that of its field; the names made here begin with a space. */
export type Reading = [name: string, value: bigint | number];

const DISCONTINUITY = ' discontinuity';
const QUEUE_ROLES = {
  bytes: 'queueBytes',
  packets: 'queuePackets',
  drops: 'queueDrops',
  marks: 'queueMarks',
  backlog: 'backlog',
  peakBacklog: 'peakBacklog',
} as const;
const QUEUE_SERIES = new RegExp(`^ (${Object.keys(QUEUE_ROLES).join('|')}) (.*)$`, 's');

/** Whether a series counts what one queue has sent. */
export const isQueueTraffic = (name: string): boolean => /^ (bytes|packets) /.test(name);

/** One that is unreadable is left out: it must not cost the poll its traffic. */
export function optionalReading(name: string, value: unknown): Reading[] {
  if (value === undefined) return [];
  try {
    return [[name, readCount(name, value)]];
  } catch {
    return [];
  }
}

/** In IF-MIB's ticks, or else in epoch milliseconds, from OpenConfig's nanoseconds or a date. */
export function discontinuityReadings(row: Row, { discontinuity }: Fields): Reading[] {
  const text = textOf(pick(row, discontinuity));
  if (text === undefined) return [];
  return optionalReading(
    DISCONTINUITY,
    /\D/.test(text) ? Date.parse(text) : Number(text) / (text.length > 15 ? 1e6 : 1),
  );
}

/** Those of the outbound queue that a row is about. */
export function queueReadings(row: Row, fields: Fields): Reading[] {
  const queue = textOf(pick(row, fields.queue))?.slice(0, 100) ?? '';
  return Object.entries(QUEUE_ROLES).flatMap(([field, role]) =>
    optionalReading(` ${field} ${queue}`, pick(row, fields[role])),
  );
}

/** A device that works the time out anew at each poll gives it with some jitter. */
const CLEARED_APART = 2000;

/** Whether a series holds levels, and not a counter. */
export const isGauge = (name: string): boolean => name === DISCONTINUITY || /^ (backlog|peakBacklog) /.test(name);

/** Takes a gauge's reading. True if it shows that the port's counters were cleared. */
export function addGauge(
  { counter, grid }: { counter: Counter; grid: Grid },
  [name, reading]: Reading,
  time: number,
): boolean {
  const [{ last }, value] = [counter, Number(reading)];
  const intervalMs = last ? time - last.time : grid.width;
  if (intervalMs <= 0) return false;
  counter.last = { time, value: String(value) };
  if (name === DISCONTINUITY) return Math.abs(value - Number(last?.value)) > CLEARED_APART;
  const peak = name.startsWith(' peakBacklog');
  // A watermark after a missed poll may be of any time in the gap.
  if (!peak || intervalMs <= 1.5 * grid.width) addLevel(grid, time, value, intervalMs, peak);
  return false;
}

/** Each queue's slots by its name, from those of all a link's series. */
export function queuesIn(slots: Map<string, Float64Array>): Map<string, QueueValues> {
  const queues = new Map<string, QueueValues>();
  for (const [name, values] of slots) {
    const [, field, queue] = QUEUE_SERIES.exec(name) ?? [];
    if (field) queues.set(className(queue), { ...queues.get(className(queue)), [field]: values });
  }
  return queues;
}
