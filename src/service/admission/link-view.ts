import { holdSlots } from '../../admission/headroom.js';
import type { Link } from '../../pipeline/link.js';
import { classesOf, usualOffered } from '../../pipeline/port-settings.js';
import { presentView } from '../../pipeline/window/snapshot.js';
import { measuredCounts } from '../../queue/replay.js';
import type { ForecastSettings } from '../../forecast/assessment.js';
import type { PortClasses } from '../../forecast/classes/port-classes.js';

/** What admission needs of a link's saved slots. It serves every request until the link is saved again. */
export class LinkView {
  /** The offered traffic of the window's measured slots. */
  readonly counts: Float64Array;
  /** How many slots have been measured in all, and when the newest ends. */
  readonly measured: number;
  readonly newest: number;
  /** When each of the measured slots began that a reservation has to outlast, newest first. */
  private readonly starts: number[] = [];

  /** Null for a link that is one queue. It is worked out when it is first asked for. */
  readonly classes: () => { port: PortClasses; settings: ForecastSettings } | null;

  constructor(link: Link, horizon: number) {
    const view = presentView(link);
    let classes: ReturnType<LinkView['classes']> | undefined;
    this.classes = () => (classes ??= classesOf(link.settings, view));
    const { origin, slotMs } = link.history;
    const [offered, wanted] = [usualOffered(link.settings, view), holdSlots(horizon)];
    for (let at = offered.length - 1; at >= 0 && this.starts.length < wanted; at--)
      if (!Number.isNaN(offered[at])) this.starts.push(origin + (view.slot - offered.length + at) * slotMs);
    this.counts = measuredCounts(offered);
    this.measured = view.measured;
    this.newest = view.newest;
  }

  /** The slots from which the headroom is read begin here. They show every flow admitted by then. */
  get showsFrom(): number {
    return this.starts.at(-1) ?? -Infinity;
  }

  /** How many of those slots began at `time` or later. */
  measuredSince(time: number): number {
    let [low, high] = [0, this.starts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] >= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
