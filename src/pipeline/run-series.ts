import type { ForecastSettings } from '../forecast/assessment.js';
import { recoverOffered, type PortTraffic } from '../forecast/port/offered.js';
import type { PortFacts } from '../ingest/port-facts.js';
import { mapSlotValues, type SlotValues } from '../ingest/slot-record.js';
import type { Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import type { Reported } from './forecast-each.js';
import { countersOf } from './link.js';
import { Pipeline } from './pipeline.js';
import { portSettings } from './port-settings.js';
import { makeReport } from './report.js';
import type { LinkSettings } from './settings.js';

/** A link's whole past, as a file holds it. */
export interface Series {
  link: string;
  unit: Unit;
  slotMs: number;
  /** When the first slot begins, in epoch milliseconds, if the file says. */
  start?: number | null;
  counts: Float64Array;
  /** What else was counted in each slot. Only as many slots as `counts` has are used. */
  values?: SlotValues;
  port?: PortFacts;
  /** These go with every record. */
  warnings?: Warning[];
}

/** All of a series as it was offered to its port, and the settings in force. */
export function offeredSeries(
  series: Series,
  settings: LinkSettings,
): { forecastSettings: ForecastSettings; traffic: PortTraffic } {
  const { counts, values = {}, port: facts, warnings: notices = [], unit, slotMs } = series;
  const counters = countersOf(values, unit) ?? {};
  const history = { unit, slotMs, record: null };
  const { forecastSettings, port } = portSettings(settings, { counts, counters, port: facts, notices, history });
  return { forecastSettings, traffic: recoverOffered(counts, port, forecastSettings) };
}

/**
 * Sends a series of at least one slot through the pipeline as a live link would, and gives the report at its end.
 * `onBoundary` sees the report at each horizon boundary on the way.
 */
export async function runSeries(
  { link, unit, slotMs, start = null, counts, values, port, warnings }: Series,
  settings: LinkSettings,
  onBoundary: (reported: Reported) => void,
): Promise<Reported> {
  let last: Reported | undefined;
  let failure: unknown;
  const pipeline = new Pipeline({
    settingsFor: () => ({ ...settings, unit }),
    reporter: (job) => Promise.resolve(job).then(makeReport),
    onReport: (reported) => {
      last = reported;
      if (reported.snapshot.boundary) onBoundary(reported);
    },
    onReject: (_, fault) => (failure ??= fault),
    onError: (_, error) => (failure ??= error),
  });
  // A horizon at a time, so that a failure ends the run.
  for (let first = 0; first < counts.length && !failure; first += settings.horizon) {
    const end = Math.min(first + settings.horizon, counts.length);
    const slots = mapSlotValues({ ...values, [unit]: counts }, (field) => field.subarray(first, end));
    pipeline.feed({ link, start: (start ?? 0) + first * slotMs, slotMs, ...slots, port, warnings });
    await pipeline.settled();
  }
  if (last?.snapshot.slot !== counts.length) pipeline.refresh(link);
  await pipeline.settled();
  if (failure || !last) throw failure;
  // Slots with no dates have no hours of the day.
  return start === null ? { ...last, report: { ...last.report, outlook: null } } : last;
}
