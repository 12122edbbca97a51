import { defer, EMPTY, mergeMap, Observable, tap, type ObservableInput, type OperatorFunction } from 'rxjs';

interface Waiting {
  /** How many jobs it has to do after the next. */
  backlog: () => number;
  start: () => void;
}

/**
 * Shares a number of workers among any number of streams. Live items go in order of arrival. Those with a backlog share
 * every other start, the shortest backlog first, so that no amount of history crowds a live link out.
 */
export class FairQueue {
  private readonly live = new Set<Waiting>();
  private readonly behind = new Set<Waiting>();
  private lastWasLive = false;
  private starting = false;

  constructor(private free = 1) {}

  /** Adding it again keeps its place, unless it has fallen behind meanwhile. */
  add(waiting: Waiting): void {
    const isLive = waiting.backlog() < 1;
    (isLive ? this.behind : this.live).delete(waiting);
    (isLive ? this.live : this.behind).add(waiting);
    this.startNext();
  }

  delete(waiting: Waiting): void {
    this.live.delete(waiting);
    this.behind.delete(waiting);
  }

  /** Gives back the worker that one start took. */
  release(): void {
    this.free++;
    this.startNext();
  }

  private startNext(): void {
    // Jobs that end at once would otherwise nest until the stack overflows.
    if (this.starting) return;
    this.starting = true;
    while (this.free > 0 && this.live.size + this.behind.size > 0) {
      this.lastWasLive = this.behind.size === 0 || (this.live.size > 0 && !this.lastWasLive);
      const [next] = this.lastWasLive
        ? this.live
        : [[...this.behind].reduce((best, each) => (each.backlog() < best.backlog() ? each : best))];
      this.delete(next);
      this.free--;
      next.start();
    }
    this.starting = false;
  }
}

/**
 * A `mergeMap` whose concurrency and order are the `queue`'s. `job` gives one value, and is not called until a worker is
 * free. An item that is already waiting or running is not added again.
 */
export function mergeFairly<Item, Result>(
  queue: FairQueue,
  backlogOf: (item: Item) => number,
  job: (item: Item) => ObservableInput<Result>,
): OperatorFunction<Item, Result> {
  return (items$) =>
    new Observable((results) => {
      const places = new Map<Item, Waiting | 'running'>();
      // The first teardown, or else the workers that running jobs give back would start the waiting ones.
      results.add(() => {
        for (const place of places.values()) if (place !== 'running') queue.delete(place);
      });
      const enqueue = (item: Item): Observable<Result> =>
        new Observable((subscriber) => {
          const start = (): void => {
            places.set(item, 'running');
            subscriber.add(() => queue.release());
            // The result may bring its item back, which then competes for the worker that this job frees.
            const result$ = defer(() => job(item)).pipe(tap(() => places.delete(item)));
            result$.subscribe(subscriber);
          };
          const waiting = { backlog: () => backlogOf(item), start };
          places.set(item, waiting);
          queue.add(waiting);
        });
      const admit = (item: Item): Observable<Result> => {
        const place = places.get(item);
        if (place && place !== 'running') queue.add(place);
        return place ? EMPTY : enqueue(item);
      };
      return items$.pipe(mergeMap(admit)).subscribe(results);
    });
}
