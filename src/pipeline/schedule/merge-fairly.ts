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
  /** By whole jobs of backlog, as of the last `add`: in an overload, thousands wait, and too many to ask at each start. */
  private readonly lines = new Map<number, Set<Waiting>>();
  private readonly lineOf = new Map<Waiting, number>();
  private lastWasLive = false;
  private starting = false;

  constructor(private free = 1) {}

  /** Adding it again keeps its place, unless it has fallen further behind meanwhile. */
  add(waiting: Waiting): void {
    const backlog = Math.max(Math.floor(waiting.backlog()), 0);
    if (this.lineOf.get(waiting) !== backlog) this.delete(waiting);
    this.lineOf.set(waiting, backlog);
    this.lines.set(backlog, (this.lines.get(backlog) ?? new Set<Waiting>()).add(waiting));
    this.startNext();
  }

  delete(waiting: Waiting): void {
    const backlog = this.lineOf.get(waiting) ?? NaN;
    this.lineOf.delete(waiting);
    const line = this.lines.get(backlog);
    if (line?.delete(waiting) && line.size === 0) this.lines.delete(backlog);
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
    while (this.free > 0 && this.lines.size > 0) {
      const shortest = Math.min(...[...this.lines.keys()].filter((backlog) => backlog > 0));
      this.lastWasLive = this.lines.has(0) && (shortest === Infinity || !this.lastWasLive);
      const [next] = this.lines.get(this.lastWasLive ? 0 : shortest) ?? [];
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
