/** What polls have said of a port whose slots are yet to be sent. They arrive in any order, and apart from its traffic. */
import type { PortReading, SlotReading } from '../port-states.js';

export type TimedReading = PortReading & { time: number };

/** Bounds the log of a port that flaps and has no traffic to send it with. */
const MOST_READINGS = 256;
/** In slots: a poll this late still ends the slot before it. */
const JITTER = 0.25;

const same = (one: PortReading | undefined, other: PortReading): boolean =>
  one?.speed === other.speed && one?.status === other.status;

/** Of readings in a row that are alike, the first and the last are kept. */
export function logReading(log: TimedReading[], reading: TimedReading): void {
  if (same(undefined, reading)) return;
  const at = log.findLastIndex(({ time }) => time <= reading.time) + 1;
  const repeats = same(log[at - 1], reading) && same(log[at - 2], reading);
  log.splice(repeats ? at - 1 : at, repeats ? 1 : 0, reading);
  if (log.length <= MOST_READINGS) return;
  const [oldest, next] = log.splice(0, 2);
  log.unshift({ ...(next.speed === undefined ? oldest : next), time: next.time, status: next.status ?? oldest.status });
}

/** Takes those that bear on `slots` slots from the time `start`. */
export function takeReadings(log: TimedReading[], start: number, slotMs: number, slots: number): SlotReading[] {
  const due = log
    .map((reading) => ({ ...reading, slot: Math.ceil((reading.time - start) / slotMs - JITTER) - 1 }))
    .filter(({ slot }) => slot < slots);
  log.splice(0, due.length);
  return due;
}
