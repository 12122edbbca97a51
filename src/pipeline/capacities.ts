/** The capacity that a link had in each slot of its window, as its port's speed or its configuration changed. */
import type { CapacitySpan } from '../forecast/port/port.js';

/** A port that flaps between speeds keeps its newest changes. */
const MOST_SPANS = 64;

/** The `spans` with `capacity` in force from slot number `from`, less those that end before slot number `start`. */
export function withCapacity(spans: CapacitySpan[], span: CapacitySpan, start: number): CapacitySpan[] {
  if (spans.at(-1)?.capacity === span.capacity) return spans;
  const oldest = spans.findLastIndex(({ from }) => from <= start);
  return [...spans.slice(Math.max(oldest, 0)), span].slice(-MOST_SPANS);
}

/** The `spans` by place in the slots from `first` to before `end`; undefined where all had the `present` capacity. */
export function spansWithin(
  spans: CapacitySpan[],
  first: number,
  end: number,
  present: number | null,
): CapacitySpan[] | undefined {
  const within = spans
    .filter(({ from }, index) => (index === 0 || from < end) && (spans.at(index + 1)?.from ?? Infinity) > first)
    .map(({ from, capacity }, index) => ({ from: index === 0 ? 0 : from - first, capacity }));
  return present !== null && within.some(({ capacity }) => capacity !== present) ? within : undefined;
}
