import { z } from 'zod';
import type { ExportFormat, NamedSeries } from './format.js';
import { cell, listOf, parseOwn } from './json-cell.js';

const statistic = z.number().nullish();
const TIME_SERIES = z.object({
  metadatavalues: listOf(z.object({ value: cell })).nullish(),
  data: listOf(z.object({ timeStamp: z.string(), total: statistic, average: statistic })),
});
const METRIC = z.object({ name: z.object({ value: z.string() }), unit: z.string(), timeseries: listOf(TIME_SERIES) });
const METRICS = z.object({ value: listOf(METRIC) });
const UNITS: Partial<Record<string, string>> = { Bytes: 'bytes', BytesPerSecond: 'B/s', BitsPerSecond: 'bit/s' };

/** A total is the traffic of an interval, and the average of a rate is its rate. No other aggregation gives the traffic. */
function metricSeries({ name, unit, timeseries }: z.infer<typeof METRIC>): NamedSeries[] {
  const wanted = unit.endsWith('PerSecond') ? 'average' : 'total';
  const fault = `no time has its ${wanted}, which alone gives this traffic; ask for it with --aggregation ${wanted}`;
  return timeseries.map(({ metadatavalues, data }) => ({
    name: [name.value, ...(metadatavalues ?? []).map(({ value }) => value)].join(' '),
    points: data.map((point) => [point.timeStamp, String(point[wanted] ?? '')]),
    kind: wanted === 'total' ? 'counts' : 'rates',
    statedUnit: UNITS[unit],
    fault: data.some((point) => typeof point[wanted] === 'number') ? undefined : fault,
  }));
}

/** The reply of `az monitor metrics list`, or of the API behind it. */
export const azureMonitor: ExportFormat = {
  description: "Azure Monitor's metrics",
  firstKeys: ['cost', 'timespan', 'interval', 'value'],
  readJson: (document) => parseOwn(METRICS, document, 'timespan')?.value.flatMap(metricSeries) ?? null,
};
