/** A recording of a full port, judged at the higher capacity that its user asks about. */
import { wasFull } from '../forecast/port/observe.js';
import { outrunsCapacity } from '../forecast/port/saturation.js';
import { measuredCounts } from '../queue/replay.js';
import { formatRate } from '../units/format.js';
import { raised } from '../units/warning.js';
import type { Reported } from './events.js';
import { makeReport, type Report } from './report.js';
import { offeredSeries, runSeries, type Series } from './run-series.js';
import { jobFor } from './schedule/job.js';
import { forecastSettingsFor, type LinkSettings } from './settings.js';
import { presentView } from './window/snapshot.js';

/**
 * Whether the settings give more than the capacity that the series states, and its counts bear that one out: the port
 * was full at it, and never sent more. Otherwise the user may be correcting the source, and the drops are of this port.
 */
export function isUpgrade(series: Series, settings: LinkSettings): boolean {
  const { unit, slotMs, port } = series;
  if (!settings.capacity || !port?.capacity) return false;
  const { traffic, forecastSettings } = offeredSeries(series, { ...settings, capacity: undefined });
  const { capacity, slotSeconds } = forecastSettings;
  const asked = forecastSettingsFor(settings, slotMs).capacity ?? 0;
  if (capacity === null || asked <= capacity || !wasFull(traffic, forecastSettings)) return false;
  const from = traffic.possible.port.capacities?.at(-1)?.from ?? 0;
  const [low, high] = [series.counts, traffic.carried].map((counts) => measuredCounts(counts.subarray(from)));
  return !outrunsCapacity({ low, high, capacity, unit }, slotSeconds);
}

/** As {@link runSeries}, where the slots had their source's capacity and the report has that of the `settings`. */
export const runUpgraded: typeof runSeries = async (series, settings, onBoundary): Promise<Reported<Report>> => {
  const had = await runSeries(series, { ...settings, capacity: undefined }, onBoundary);
  const link = { ...had.tracked.link, settings: { ...had.tracked.link.settings, capacity: settings.capacity } };
  const { report } = makeReport({ ...jobFor({ link }, presentView(link)), upgraded: true });
  const message =
    `The port was full at its ${formatRate(had.report.settings.capacity ?? 0, series.unit)}, so the verdict is for one ` +
    'with the capacity that you gave, under the traffic that was offered.';
  const warnings = [...raised([['what-if', true, message]]), ...report.warnings];
  return { ...had, report: { ...report, warnings, outlook: had.report.outlook && report.outlook } };
};
