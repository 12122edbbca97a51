import { z } from 'zod';
import { at, InputError, messageOf, quoted } from '../../units/input-error.js';
import { readSlotRecord } from '../slot-record.js';
import { findCompanions } from '../table/companions.js';
import { readTable } from '../table/read-table.js';
import type { Table } from '../table/table.js';
import { choiceError, findDrops, findName } from './choose.js';
import { selectRecords } from './records.js';
import { type Block, FILE_LIMITS, type ReadOptions } from './source.js';

const cell = z.union([z.string(), z.number(), z.null()]).transform(String);
const PROMETHEUS_ERROR = z.object({ status: z.literal('error'), error: z.string() });
const PROMETHEUS = z.object({
  data: z.object({
    result: z.array(z.object({ metric: z.record(z.string(), z.string()), values: z.array(z.tuple([cell, cell])) })),
  }),
});
const METRIC_DATA = z.object({
  MetricDataResults: z.array(z.object({ Label: z.string(), Timestamps: z.array(cell), Values: z.array(cell) })),
});
const METRIC_STATISTICS = z.object({
  Label: z.string(),
  Datapoints: z.array(
    z.object({ Timestamp: cell, Sum: cell.optional(), Average: cell.optional(), Unit: z.string().default('') }),
  ),
});

/** One named series of [time, value] pairs. */
interface Series extends Pick<Table, 'likely' | 'timesEndSlots' | 'computed'> {
  name: string;
  points: string[][];
}

/** Tells one JSON document from slot records, one a line. */
export function isJsonDocument(opening: string): boolean {
  return /^(\[\s*(\{|$)|\{\s*\n|\{\s*"(status|data|Label|Datapoints|MetricDataResults|Messages)")/.test(opening);
}

/** A sum is the traffic of a period, and an average its rate. Any other statistic says nothing of the period's total. */
function cloudWatchSeries({ Label, Datapoints }: z.infer<typeof METRIC_STATISTICS>): Series {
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

function seriesIn(document: unknown): Series[] {
  const prometheus = PROMETHEUS.safeParse(document).data?.data.result.map(({ metric, values }): Series => {
    const { __name__: name = '', ...labels } = metric;
    const pairs = Object.entries(labels).map(([label, value]) => `${label}=${value}`);
    // A function drops the metric's name, and the one that traffic is queried with is rate().
    const computed = name === '' && { likely: 'rates' as const, timesEndSlots: true, computed: true };
    return { name: `${name}{${pairs.join(',')}}`, points: values, ...computed };
  });
  const data = METRIC_DATA.safeParse(document).data?.MetricDataResults.map(({ Label, Timestamps, Values }) => ({
    name: Label,
    points: Timestamps.map((time, index) => [time, Values[index] ?? '']),
  }));
  const statistics = METRIC_STATISTICS.safeParse(document).data;
  if (statistics) return [cloudWatchSeries(statistics)];
  const found = prometheus ?? data;
  if (found?.length) return found;
  if (found) throw new InputError('the reply holds no series');
  const failure = PROMETHEUS_ERROR.safeParse(document).data;
  if (failure) throw new InputError(`the reply is an error: ${quoted(failure.error)}`);
  throw new InputError('this JSON is not slot records, a Prometheus query_range reply or CloudWatch metrics');
}

async function parseDocument(chunks: AsyncIterable<string>): Promise<unknown> {
  let text = '';
  for await (const chunk of chunks) {
    text += chunk;
    if (text.length > FILE_LIMITS.document) {
      throw new InputError(`the JSON document is longer than the limit of ${FILE_LIMITS.document} characters`);
    }
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`not JSON: ${messageOf(error).replace(/\p{Cc}/gu, ' ')}`);
  }
}

/** The series of the traffic, and then its companions, of which that of `--drops` is the last. */
function chooseSeries(series: Series[], options: ReadOptions): Series[] {
  const names = series.map(({ name }) => name);
  const drops = findDrops('series', names, options);
  const others = [...names.keys()].filter((index) => index !== drops);
  const only = others.length === 1 ? others[0] : -1;
  const chosen = options.column === undefined ? only : findName(names, options.column);
  if (drops >= 0 && (others.length === 0 || chosen === drops)) {
    throw new InputError('--drops names the series of the traffic itself');
  }
  if (chosen < 0) throw choiceError('series', names, options.column);
  return [series[chosen], ...findCompanions(names, others, [chosen], drops, options).map(({ index }) => series[index])];
}

/** Reads a reply of Prometheus or of the AWS command line, or slot records as one document. */
export async function* readJsonDocument(chunks: AsyncIterable<string>, options: ReadOptions): AsyncGenerator<Block> {
  const document = await parseDocument(chunks);
  if (Array.isArray(document) || 'link' in (document as object)) {
    const records = [document].flat().map((record, index) => at(`record ${index + 1}`, () => readSlotRecord(record)));
    yield* selectRecords(records, options);
    return;
  }
  const series = seriesIn(document);
  const [traffic, ...beside] = chooseSeries(series, options);
  const { name, points, ...hints } = traffic;
  const byTime = beside.map((each) => new Map(each.points.map(([time, value]) => [time, value])));
  const head = points.map((cells, index) => ({
    line: index + 1,
    cells: [...cells, ...byTime.map((values) => values.get(cells[0]) ?? '')],
  }));
  const names = ['timestamp', name, ...beside.map((each) => each.name)];
  const table: Table = { names, head, rows: [head], rowWord: 'sample', decimal: 'point', ...hints };
  const drops = options.drops === undefined ? undefined : String(names.length);
  yield* readTable(table, { ...options, column: beside.length > 0 ? '2' : undefined, drops });
}
