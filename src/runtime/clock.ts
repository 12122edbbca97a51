/**
 * Intervals are measured by the monotonic clock, `performance.now()`, which nobody can set. The host's clock serves only
 * to compare with the times in records, and for times that another process reads.
 */
import { filter, interval, map, pairwise, startWith, defer, type Observable } from 'rxjs';

const CHECK_MS = 250;
/** NTP slews by half a millisecond a second at most. */
const LEAST_STEP_MS = 1000;

const hostClockOffset = (): number => Date.now() - performance.now();

/** A time by the monotonic clock, in epoch milliseconds. */
export function toEpoch(monotonic: number): number {
  return Math.round(monotonic + hostClockOffset());
}

/** A past time in epoch milliseconds, by the monotonic clock. One that the host's clock has yet to reach counts as now. */
export function fromEpoch(epoch: number): number {
  return Math.min(epoch - hostClockOffset(), performance.now());
}

/** Each step of the host's clock, in milliseconds; below zero for a step back. */
export const clockSteps$: Observable<number> = defer(() =>
  interval(CHECK_MS).pipe(
    startWith(0),
    map(hostClockOffset),
    pairwise(),
    map(([before, after]) => after - before),
    filter((step) => Math.abs(step) >= LEAST_STEP_MS),
  ),
);
