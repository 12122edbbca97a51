import type { ForecastSettings } from '../../forecast/assessment.js';
import { Headroom, holdSlots } from '../../admission/headroom.js';
import type { Assessor } from '../../pipeline/forecast-each.js';
import type { Link } from '../../pipeline/link.js';
import { offeredTraffic, portSettings } from '../../pipeline/port-settings.js';
import type { Snapshot } from '../../pipeline/roll-window.js';

/** The figures of a report that admission rests on. Capacities are per second. */
export interface ForecastFigures {
  capacity: number;
  buffer: number;
  safeCapacity: number;
  overflowProbability: number;
  failing: boolean;
}

/** Flows are rounded up to steps of this share of the headroom, so that many requests share a few forecasts. */
const STEPS = 32;

/** What one report of a link says about adding flows to it. */
export class LinkHeadroom {
  readonly headroom: Headroom;
  /** The newest slots, from which the headroom is read, begin here. They show every flow admitted by then. */
  readonly showsFrom: number;
  private readonly forecastSettings: ForecastSettings;
  private readonly offered: Float64Array;
  private readonly overflows = new Map<number, Promise<number>>();

  constructor(
    private readonly link: Link,
    readonly view: Snapshot,
    private readonly figures: ForecastFigures,
    private readonly assessor: Assessor,
  ) {
    let [oldest, measured] = [view.counts.length, 0];
    while (oldest > 0 && measured < holdSlots(link.settings.horizon))
      if (!Number.isNaN(view.counts[--oldest])) measured++;
    this.showsFrom = link.history.origin + (view.slot - view.counts.length + oldest) * link.history.slotMs;
    this.forecastSettings = portSettings(link.settings, view).forecastSettings;
    this.offered = offeredTraffic(link.settings, view).offered;
    // A link that misses its target has nothing to spare, whatever its safe capacity.
    const safeCapacity = Math.max(figures.safeCapacity, figures.failing ? figures.capacity : 0);
    this.headroom = new Headroom({ ...this.forecastSettings, ...figures, safeCapacity, counts: this.offered });
  }

  /** The overflow probability where flows leave this headroom: the link's forecast without the capacity that they take. */
  async overflowAt(headroom: number): Promise<number> {
    const { capacity, overflowProbability } = this.figures;
    const step = Math.max(this.headroom.free, capacity / STEPS) / STEPS;
    const left = capacity - step * Math.ceil((this.headroom.free - headroom) / step);
    if (left >= capacity) return overflowProbability;
    if (left <= 0) return 1;
    const overflow = this.overflows.get(left) ?? this.forecastAt(left);
    this.overflows.set(left, overflow);
    return Math.max(overflowProbability, await overflow);
  }

  private async forecastAt(capacity: number): Promise<number> {
    const forecastSettings = { ...this.forecastSettings, capacity: capacity * this.forecastSettings.slotSeconds };
    const job = { counts: this.offered, slot: this.view.slot, forecastSettings, record: this.link.history.record };
    const { assessment } = await this.assessor({ ...job, boundary: false });
    return assessment.forecast?.overflowProbability ?? 1;
  }
}
