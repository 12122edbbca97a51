/**
 * Notices that the service lacks a link's history: its Redis was emptied, or it had no room when the history came. New
 * polls then begin the link afresh, and it would warm up for days beside a Prometheus that holds its past.
 */
import type { HeldLinks, Position } from './destination.js';
import type { PolledInterface } from './polled-interface.js';
import type { Reader } from './reader.js';

export class LostHistory {
  /** Each link's count of slots when it was last found whole. It only rises while the service keeps the link. */
  private readonly whole = new WeakMap<PolledInterface, Map<string, number>>();
  /** The origin of each link that was last found wanting. The service may show it for a while yet. */
  private readonly replaced = new Map<string, number>();

  constructor(
    private readonly reader: Reader,
    private readonly held: HeldLinks,
  ) {}

  async isLost(polled: PolledInterface, positions: ReadonlyMap<string, Position>, now: number): Promise<boolean> {
    const whole = this.whole.get(polled) ?? new Map<string, number>();
    this.whole.set(polled, whole);
    for (const link of polled.links()) {
      const [slots, before] = [positions.get(link)?.slots, whole.get(link)];
      if (slots === undefined) {
        // One that is no longer polled may have been deleted for that, or have expired.
        if (before !== undefined && !polled.isSilent(now)) return true;
        continue;
      }
      if (slots < (before ?? Infinity) && (await this.beginsLate(polled, link, now))) return true;
      whole.set(link, slots);
    }
    return false;
  }

  private async beginsLate(polled: PolledInterface, link: string, now: number): Promise<boolean> {
    const origin = await this.held.originOf(link);
    if (origin === undefined || origin === this.replaced.get(link)) return false;
    const sentFrom = polled.sentFrom.get(link);
    if (origin <= (sentFrom ?? -Infinity) || !(await this.reader.hasPollsBefore(polled, origin, now))) return false;
    this.replaced.set(link, origin);
    return true;
  }
}
