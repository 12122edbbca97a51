import { endOf, type Run } from '../window/run.js';
import { orderedWindow, type Link } from '../link.js';

const FEWEST_LATE_SLOTS = 3;
/** Bounds on what waits behind a hole, whatever the lateness. */
const MOST_HELD_SLOTS = 65_536;
const MOST_HELD_RUNS = 4096;

export function latenessInSlots({ settings, history }: Link): number {
  return Math.min(Math.max(settings.lateness / history.slotMs, FEWEST_LATE_SLOTS), MOST_HELD_SLOTS);
}

/** Adds a run to those that wait, after any that begins with it, so that the first to arrive wins an overlap. */
export function hold({ history }: Link, run: Run): void {
  history.held.splice(history.held.findLastIndex(({ first }) => first <= run.first) + 1, 0, run);
  history.latest = run.first;
}

/**
 * Takes the held runs that `run`, which came later, shows to be misdated. Left to wait, they would use up the lateness,
 * confirm each other, and in the end stand in for the slots that are measured at their time.
 */
export function takeMisdated(link: Link, run: Run): Run[] {
  const { held, window } = link.history;
  const reach = endOf(run) + window.size + latenessInSlots(link);
  return held.splice(held.findLastIndex(({ first }) => first <= reach) + 1);
}

/**
 * Takes the held runs that need wait no longer. A hole is given up once more than the lateness has arrived behind it.
 * Counting what arrived, not how far ahead it is dated, keeps a misdated record from closing the slots before it.
 */
export function release(link: Link): Run[] {
  const { held } = link.history;
  const window = orderedWindow(link.history);
  let waiting = held.reduce((slots, run) => slots + run.counts.length, 0);
  let next = window.end;
  let taken = 0;
  for (const run of held) {
    const runsLeft = held.length - taken;
    const overdue = waiting > latenessInSlots(link) || runsLeft > MOST_HELD_RUNS;
    // A leap that would empty the window needs a second record to confirm it.
    const loneLeap = run.first - next > window.size && runsLeft === 1;
    if (run.first > next && (!overdue || loneLeap)) break;
    next = Math.max(next, endOf(run));
    waiting -= run.counts.length;
    taken++;
  }
  return held.splice(0, taken);
}

/** The held runs that a report can show meanwhile: all but those far ahead of where the link's records now are. */
export function heldInView(link: Link): Run[] {
  const { held, latest, window } = link.history;
  return held.filter(({ first }) => first <= Math.max(latest, window.end) + latenessInSlots(link));
}
