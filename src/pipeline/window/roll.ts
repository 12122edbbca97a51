import { nextBoundary } from '../../forecast/schedule.js';
import { withCapacity } from '../capacities.js';
import type { Link } from '../link.js';
import { capacityPerSlot } from '../port-settings.js';
import { pieceAround, rememberPiece } from './hours.js';
import { advance, endOf, type Run } from './run.js';

/** Moves the link's own window on, and gives its hourly memory each piece as it ends. A gap passes in one step. */
export function rollTo(link: Link, run: Run, stop: number): void {
  const { history } = link;
  const { window } = history;
  while (window.end < stop) {
    const { from, to } = pieceAround(history, window.end);
    const empty = window.measuredEnd <= from && run.first >= to;
    const first = Math.max(window.end, run.first);
    advance(window, run, Math.min(stop, empty ? run.first : to));
    if (window.end > run.first) {
      history.port = run.port ?? history.port;
      const capacity = capacityPerSlot(link.settings, history);
      if (capacity !== null)
        history.capacities = withCapacity(history.capacities, { from: first, capacity }, window.start);
    }
    if (window.end === to && window.measuredEnd > from) rememberPiece(link, from, to);
  }
}

/** Moves slots from the link's inbox into its window, as far as the next boundary that needs a forecast. */
export function roll(link: Link): void {
  const { history, settings } = link;
  const { window, inbox } = history;
  while (!inbox.atBoundary && inbox.runs.length > 0) {
    const [run] = inbox.runs;
    if (window.end >= endOf(run)) {
      inbox.dropFirst();
      continue;
    }
    const boundary = nextBoundary(window.end, settings);
    rollTo(link, run, Math.min(boundary, endOf(run)));
    if (window.end < boundary) continue;
    // A horizon with nothing measured has nothing to score, and the rest of its gap passes in one step.
    if (window.measuredEnd > Math.max(0, boundary - settings.horizon)) inbox.atBoundary = true;
    else rollTo(link, run, run.first);
  }
}
