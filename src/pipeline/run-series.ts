import { assess } from '../forecast/assess.js';
import type { Unit } from '../units/quantity.js';
import type { Reported } from './forecast-each.js';
import { Pipeline } from './pipeline.js';
import type { LinkSettings } from './settings.js';

/** A link's whole past, as a file holds it. */
export interface Series {
  link: string;
  unit: Unit;
  slotMs: number;
  counts: Float64Array;
}

/**
 * Sends a series of at least one slot through the pipeline as a live link would, and gives the report at its end.
 * `onBoundary` sees the report at each horizon boundary on the way.
 */
export async function runSeries(
  { link, unit, slotMs, counts }: Series,
  settings: LinkSettings,
  onBoundary: (reported: Reported) => void,
): Promise<Reported> {
  let last: Reported | undefined;
  let failure: unknown;
  const pipeline = new Pipeline({
    settingsFor: () => settings,
    assessor: (job) => Promise.resolve(job).then(assess),
    onReport: (reported) => {
      last = reported;
      if (reported.snapshot.boundary) onBoundary(reported);
    },
    onReject: (_, fault) => (failure ??= fault),
    onError: (_, error) => (failure ??= error),
  });
  // A horizon at a time, so that only one copy of a long window is alive.
  for (let first = 0; first < counts.length && !failure; first += settings.horizon) {
    await pipeline.feed({
      link,
      start: first * slotMs,
      slotMs,
      [unit]: counts.subarray(first, first + settings.horizon),
    });
    await pipeline.settled();
  }
  if (last?.snapshot.slot !== counts.length) await pipeline.refresh(link);
  await pipeline.settled();
  if (failure || !last) throw failure;
  return last;
}
