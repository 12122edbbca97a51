import type { Dependencies, Rejection } from '../dependencies.js';

/** Counts rejections by reason, and logs each with the place that `placeOf` gives. */
export function noteRejections(
  { metrics, reportError }: Pick<Dependencies, 'metrics' | 'reportError'>,
  rejections: Omit<Rejection, 'value'>[],
  placeOf: (position: number) => object,
): void {
  for (const { position, fault, link } of rejections) {
    const { reason, message } = fault;
    metrics.rejected.inc({ reason });
    reportError(reason, { ...placeOf(position), link, reason, error: message }, 'record rejected');
  }
}

/** A record from before the window cannot be told from a harmless repeat, so its sender is not blamed for it. */
export function isProducerError({ fault }: Pick<Rejection, 'fault'>): boolean {
  return fault.reason !== 'too-old';
}
