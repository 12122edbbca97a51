import { filter, firstValueFrom, Subject } from 'rxjs';
import { forecastLinks } from '../../src/pipeline/pipeline.js';
import { isDue } from '../../src/pipeline/tracked.js';

/** Runs a pipeline, for a test that sends its inputs one by one. */
export function drive({ onReport = () => {}, onReject = () => {}, onError = () => {}, ...options }) {
  const [links, inputs$, outputs$] = [new Map(), new Subject(), new Subject()];
  const subscription = inputs$.pipe(forecastLinks({ ...options, links })).subscribe((output) => {
    if (output.type === 'reported') onReport(output);
    if (output.type === 'rejected') onReject(output.record, output.fault);
    if (output.type === 'failed') onError(output.name, output.error);
    outputs$.next(output);
  });
  const done = () => ![...links.values()].some(isDue);
  return {
    link: (name) => links.get(name).link,
    feed: (record) => inputs$.next({ type: 'record', record }),
    resume: (link) => inputs$.next({ type: 'restore', link, seenAt: 0 }),
    refresh: (name, wanted = 'whole') => inputs$.next({ type: 'refresh', name, wanted }),
    remove: (name) => inputs$.next({ type: 'remove', name, why: '' }),
    settled: async () => done() || firstValueFrom(outputs$.pipe(filter(done))),
    stop: () => subscription.unsubscribe(),
  };
}
