import { defer, merge, Subject, tap, timestamp, type OperatorFunction, type TimestampProvider } from 'rxjs';
import type { Input, Output } from './events.js';
import { foldLinks } from './fold-links.js';
import { slotsBehind } from './link.js';
import { orderSlots, type SettingsFor } from './order/order-slots.js';
import { runJob, type Reporter } from './schedule/job.js';
import { FairQueue, mergeFairly } from './schedule/merge-fairly.js';
import { Backlog, meterBacklog } from './schedule/meter-backlog.js';
import type { Links, Tracked } from './tracked.js';

export interface PipelineOptions<Content> {
  settingsFor: SettingsFor;
  reporter: Reporter<Content>;
  /** The state, for whoever saves it. */
  links?: Links;
  /** Pipelines that share workers share these two. */
  queue?: FairQueue;
  backlog?: Backlog;
  clock?: TimestampProvider;
}

const boundariesBehind = ({ link }: Tracked): number => slotsBehind(link) / link.settings.horizon;

/** Slot records in, reports out: the one path that `serve`, `analyze` and `backtest` share. It runs until unsubscribed. */
export function forecastLinks<Content>(options: PipelineOptions<Content>): OperatorFunction<Input, Output<Content>> {
  return (inputs$) =>
    defer(() => {
      const { settingsFor, reporter, queue = new FairQueue(), backlog = new Backlog(), clock = performance } = options;
      const links: Links = options.links ?? new Map<string, Tracked>();
      const due$ = new Subject<Tracked>();
      // Only a job that runs holds a copy of its window, so the workers bound the copies too.
      const finished$ = due$.pipe(mergeFairly(queue, boundariesBehind, (tracked) => runJob(tracked, reporter)));
      const ordered$ = inputs$.pipe(orderSlots(links, settingsFor));
      return merge(finished$, ordered$).pipe(
        timestamp(clock),
        foldLinks<Content>(links),
        meterBacklog(backlog),
        tap((output) => output.type === 'due' && due$.next(output.tracked)),
      );
    });
}
