import { BehaviorSubject, filter, firstValueFrom } from 'rxjs';
import { endOf } from '../window/run.js';
import type { Link } from '../link.js';

/** How many slots the link's window is behind its records. */
function slotsBehind({ history: { inbox, window } }: Link): number {
  const last = inbox.runs.at(-1);
  return last ? endOf(last) - window.end : 0;
}

/**
 * Decides which link is forecast next, for any number of pipelines. Live links go in order of asking. Those that are
 * catching up share every other turn, the nearest to its end first, so that no amount of history crowds a live link out.
 */
export class Scheduler {
  private readonly live = new Map<Link, () => void>();
  private readonly catchingUp = new Map<Link, () => void>();
  private readonly inboxSizes = new Map<Link, number>();
  private readonly waiting$ = new BehaviorSubject(0);
  private running = 0;
  private lastWasLive = false;

  /** Only a forecast that runs holds a copy of its window, so `mostRunning` bounds the copies too. */
  constructor(private readonly mostRunning = 1) {}

  /** The room that all inboxes take, in values. */
  get waiting(): number {
    return this.waiting$.value;
  }

  /** Whoever feeds the pipelines waits for this, which bounds memory. */
  async untilWaitingAtMost(values: number): Promise<void> {
    if (this.waiting > values) await firstValueFrom(this.waiting$.pipe(filter((now) => now <= values)));
  }

  noteInbox(link: Link, size = link.history.inbox.size): void {
    const change = size - (this.inboxSizes.get(link) ?? 0);
    if (change === 0) return;
    if (size > 0) this.inboxSizes.set(link, size);
    else this.inboxSizes.delete(link);
    this.waiting$.next(this.waiting + change);
  }

  /** Calls `start` once, in the link's turn, which lasts until {@link endTurn}. Asking again keeps the link's place. */
  request(link: Link, start: () => void): void {
    const isLive = slotsBehind(link) < link.settings.horizon;
    (isLive ? this.catchingUp : this.live).delete(link);
    (isLive ? this.live : this.catchingUp).set(link, start);
    this.startTurns();
  }

  endTurn(): void {
    this.running--;
    this.startTurns();
  }

  forget(link: Link): void {
    this.live.delete(link);
    this.catchingUp.delete(link);
    this.noteInbox(link, 0);
  }

  private nearestItsEnd(): Link {
    const boundariesLeft = (link: Link): number => slotsBehind(link) / link.settings.horizon;
    return [...this.catchingUp.keys()].reduce((best, link) =>
      boundariesLeft(link) < boundariesLeft(best) ? link : best,
    );
  }

  private startTurns(): void {
    while (this.running < this.mostRunning && this.live.size + this.catchingUp.size > 0) {
      this.lastWasLive = this.catchingUp.size === 0 || (this.live.size > 0 && !this.lastWasLive);
      const queue = this.lastWasLive ? this.live : this.catchingUp;
      const [link] = this.lastWasLive ? queue.keys() : [this.nearestItsEnd()];
      const start = queue.get(link);
      queue.delete(link);
      this.running++;
      start?.();
    }
  }
}
