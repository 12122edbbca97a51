import { filter, from, lastValueFrom, takeWhile, tap } from 'rxjs';
import type { ForecastSettings } from '../forecast/assessment.js';
import { recoverOffered, type PortTraffic } from '../forecast/port/offered.js';
import type { PortFacts } from '../ingest/port-facts.js';
import { mapSlotValues, type SlotValues } from '../ingest/slot-record.js';
import type { Unit } from '../units/quantity.js';
import type { Warning } from '../units/warning.js';
import type { Input, Reported } from './events.js';
import { countersOf } from './link.js';
import { forecastLinks } from './pipeline.js';
import { capacityPerSlot, portSettings } from './port-settings.js';
import { makeReport, type Report, type ReportJob } from './report.js';
import type { LinkSettings } from './settings.js';
import type { BurstSample } from '../forecast/bursts/sample.js';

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
  /** What the source said of its port before `port`: each holds before slot number `end`, and after the one before. */
  earlierPorts?: { end: number; port: PortFacts }[];
  sample?: BurstSample;
  /** These go with every record. */
  warnings?: Warning[];
}

/** The series in stretches that each have one port. */
function stretchesOf({ counts, port, earlierPorts = [] }: Series): { first: number; end: number; port?: PortFacts }[] {
  return [...earlierPorts, { end: Infinity, port }]
    .map((stretch, index) => ({
      first: index > 0 ? earlierPorts[index - 1].end : 0,
      end: Math.min(stretch.end, counts.length),
      port: stretch.port,
    }))
    .filter(({ first, end }) => first < end);
}

/** All of a series as it was offered to its port, and the settings in force. */
export function offeredSeries(
  series: Series,
  settings: LinkSettings,
): { forecastSettings: ForecastSettings; traffic: PortTraffic } {
  const { counts, values = {}, port: facts, warnings: notices = [], unit, slotMs } = series;
  const counters = countersOf(values, unit) ?? {};
  const history = { unit, slotMs, origin: series.start ?? 0, record: null };
  const capacities = stretchesOf(series).flatMap(({ first, port }) => {
    const capacity = capacityPerSlot(settings, { unit, slotMs, port });
    return capacity === null ? [] : { from: first, capacity };
  });
  const view = { counts, counters, port: facts, capacities, slot: counts.length, notices, history };
  const { forecastSettings, port } = portSettings(settings, view);
  return { forecastSettings, traffic: recoverOffered(counts, port, forecastSettings) };
}

/** The series as a live link would send it, a horizon at a time, and then a request for the report at its end. */
function* inputsOf(series: Series, horizon: number): Generator<Input> {
  const { link, unit, slotMs, start = null, counts, values, warnings } = series;
  for (const { port, ...stretch } of stretchesOf(series)) {
    for (let first = stretch.first; first < stretch.end; first += horizon) {
      const end = Math.min(first + horizon, stretch.end);
      const sample = first === 0 ? series.sample : undefined;
      const slots = mapSlotValues({ ...values, [unit]: counts }, (field) => field.subarray(first, end));
      const record = { link, start: (start ?? 0) + first * slotMs, slotMs, ...slots, port, sample, warnings };
      yield { type: 'record', record };
    }
  }
  yield { type: 'refresh', name: link, wanted: 'whole' };
}

/**
 * Sends a series of at least one slot through the pipeline, and gives the report at its end. `onBoundary` sees the
 * report at each horizon boundary on the way.
 */
export async function runSeries(
  series: Series,
  settings: LinkSettings,
  onBoundary: (reported: Reported<Report>) => void,
  { forecastOnly }: Pick<ReportJob, 'forecastOnly'> = {},
): Promise<Reported<Report>> {
  const last = await lastValueFrom(
    from(inputsOf(series, settings.horizon)).pipe(
      forecastLinks({
        settingsFor: () => ({ ...settings, unit: series.unit }),
        reporter: (job) => Promise.resolve({ ...job, forecastOnly }).then(makeReport),
      }),
      tap((output) => {
        if (output.type === 'rejected') throw output.fault;
        if (output.type === 'failed') throw output.error;
        if (output.type === 'reported' && output.snapshot.boundary) onBoundary(output);
      }),
      takeWhile(({ type }) => type !== 'settled'),
      filter((output) => output.type === 'reported'),
    ),
  );
  // Slots with no dates have no hours of the day.
  return (series.start ?? null) === null ? { ...last, report: { ...last.report, outlook: null } } : last;
}
