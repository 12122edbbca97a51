import { z } from 'zod';
import { InputError } from '../../units/input-error.js';
import type { ExportFormat, NamedSeries } from './format.js';
import { cell, listOf } from './json-cell.js';

const METRIC_DATA = z.object({
  MetricDataResults: listOf(z.object({ Label: z.string(), Timestamps: listOf(cell), Values: listOf(cell) })),
});
const METRIC_STATISTICS = z.object({
  Label: z.string(),
  Datapoints: listOf(
    z.object({ Timestamp: cell, Sum: cell.optional(), Average: cell.optional(), Unit: z.string().default('') }),
  ),
});

/** A sum is the traffic of a period, and an average its rate. Any other statistic says nothing of the period's total. */
function statisticsSeries({ Label, Datapoints }: z.infer<typeof METRIC_STATISTICS>): NamedSeries {
  const unit = Datapoints.at(0)?.Unit ?? '';
  const statistic = unit.endsWith('/Second') ? 'Average' : 'Sum';
  if (Datapoints.some((point) => point[statistic] === undefined)) {
    throw new InputError(
      `only the statistic ${statistic} gives this traffic; ask for it with --statistics ${statistic}`,
    );
  }
  const points = Datapoints.map((point) => [point.Timestamp, point[statistic] ?? '']);
  return { name: `${Label} (${unit})`, points };
}

/** The replies of `aws cloudwatch get-metric-statistics` and `get-metric-data`. */
function readJson(document: unknown): NamedSeries[] | null {
  const statistics = METRIC_STATISTICS.safeParse(document).data;
  if (statistics) return [statisticsSeries(statistics)];
  const series = METRIC_DATA.safeParse(document).data?.MetricDataResults.map(({ Label, Timestamps, Values }) => ({
    name: Label,
    points: Timestamps.map((time, index) => [time, Values[index] ?? '']),
  }));
  return series ?? null;
}

export const cloudWatch: ExportFormat = {
  description: 'CloudWatch metrics',
  firstKeys: ['Label', 'Datapoints', 'MetricDataResults', 'Messages'],
  readJson,
};
