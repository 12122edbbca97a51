/** How far the reading of a topic has come. No part moves while the bridge is down or cut off from Kafka. */
export interface Progress {
  /** Milliseconds spent with nothing left to read in any partition. */
  listened: number;
  /** When that was last so, in epoch milliseconds. */
  caughtUpAt: number;
  /** Samples taken and slots opened. */
  work: number;
}

/** The range of the times that arrived in one round of reading. */
interface Arrival {
  /** The work done when the round began, and the time listened when it ended. */
  work: number;
  listened?: number;
  oldest: number;
  newest: number;
}

/** Puts what one clock has dated back in order. Times are in epoch milliseconds. */
export interface Timeline<Cell> {
  open: Map<number, Cell>;
  /** Stretches that were released, the most recently used last. A misdated sample closes only a stretch of its own. */
  closed: { from: number; to: number }[];
  arrivals: Arrival[];
}

/** In a backlog no time passes, so an arrival counts as recent for this much work. It covers uneven partitions. */
const RECENT_WORK = 100_000;
const MOST_STRETCHES = 16;
const STUCK_MS = 3_600_000;

export function newTimeline<Cell>(): Timeline<Cell> {
  return { open: new Map(), closed: [], arrivals: [] };
}

export function isClosed({ closed }: Timeline<unknown>, time: number): boolean {
  return closed.some(({ from, to }) => from <= time && time <= to);
}

/** `work` is that done when the round began. `fresh` says that the sample opened a slot. */
export function noteArrival({ arrivals }: Timeline<unknown>, time: number, work: number, fresh: boolean): void {
  const last = arrivals.at(-1);
  // A sender that keeps stamping some samples with one old time must not hold up the rest for ever.
  if (!fresh && last && Math.max(arrivals[0].newest, last.newest) - time > STUCK_MS) return;
  if (last?.work === work) {
    last.oldest = Math.min(last.oldest, time);
    last.newest = Math.max(last.newest, time);
  } else {
    arrivals.push({ work, oldest: time, newest: time });
  }
}

/**
 * The time before which nothing more is expected. It is the least over all recent arrivals, so one partition that runs
 * ahead, or one sample dated ahead, cannot move it. With no recent arrival the sender is quiet, and the clock decides.
 */
export function settledUntil(timeline: Timeline<unknown>, progress: Progress, lateness: number, now: number): number {
  const ageOf = (each: Arrival): number => progress.listened - (each.listened ??= progress.listened);
  timeline.arrivals = timeline.arrivals.filter(
    (each, at, all) => ageOf(each) < lateness && (progress.work - each.work < RECENT_WORK || at === all.length - 1),
  );
  if (timeline.arrivals.length === 0) return progress.caughtUpAt - lateness;
  return timeline.arrivals.reduce(
    (until, each) => Math.min(until, each.oldest, each.newest + ageOf(each) - lateness),
    now,
  );
}

/** The open times up to `last`, in order. */
export function openTimes({ open }: Timeline<unknown>, last = Infinity): number[] {
  return [...open.keys()].filter((time) => time <= last).sort((one, other) => one - other);
}

/**
 * Closes `time`. Gives the time that it follows if one was closed at most `gap` before, and otherwise begins a stretch,
 * which also closes the `margin` before it.
 */
export function close(timeline: Timeline<unknown>, time: number, gap: number, margin: number): number | null {
  timeline.open.delete(time);
  const follows = Math.max(...timeline.closed.map(({ to }) => (to < time ? to : -Infinity)));
  const stretch = time - follows <= gap ? timeline.closed.find(({ to }) => to === follows) : undefined;
  const others = timeline.closed.filter((each) => each !== stretch);
  timeline.closed = [...others, { from: stretch?.from ?? time - margin, to: time }].slice(-MOST_STRETCHES);
  return stretch ? follows : null;
}
