import { BehaviorSubject, defer, filter, finalize, firstValueFrom, tap, type MonoTypeOperatorFunction } from 'rxjs';
import type { Output } from '../events.js';
import type { Tracked } from '../tracked.js';

/** The room that the inboxes of any number of pipelines take, in values. */
export class Backlog extends BehaviorSubject<number> {
  constructor() {
    super(0);
  }

  /** Whoever feeds the pipelines waits for this, which bounds memory. */
  async untilAtMost(values: number): Promise<void> {
    await firstValueFrom(this.pipe(filter((now) => now <= values)));
  }
}

/** Counts a pipeline's inboxes in the `backlog`, for as long as it runs. */
export function meterBacklog<Content>(backlog: Backlog): MonoTypeOperatorFunction<Output<Content>> {
  return (outputs$) =>
    defer(() => {
      const sizes = new Map<Tracked, number>();
      const count = (tracked: Tracked, size: number): void => {
        const change = size - (sizes.get(tracked) ?? 0);
        if (change === 0) return;
        if (size > 0) sizes.set(tracked, size);
        else sizes.delete(tracked);
        backlog.next(backlog.value + change);
      };
      return outputs$.pipe(
        tap((output) => {
          if (output.type === 'removed') count(output.tracked, 0);
          if (output.type === 'changed' || output.type === 'due')
            count(output.tracked, output.tracked.link.history.inbox.size);
        }),
        finalize(() => sizes.forEach((_, tracked) => count(tracked, 0))),
      );
    });
}
