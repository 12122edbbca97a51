import type { FittedCandidate } from '../forecast/assessment.js';
import type { Report } from '../pipeline/report.js';
import { formatDuration, formatNumber, formatPercent, formatRate, formatShare, formatSize } from '../units/format.js';

export interface Figure {
  label: string;
  value: string;
  /** What qualifies the value; it may be empty. */
  note: string;
}

type Known = string | false | null;

/** The figures whose value is known. */
function known(rows: [label: string, value: Known, note?: Known][]): Figure[] {
  return rows.flatMap(([label, value, note]) => (value ? { label, value, note: note || '' } : []));
}

export function forecastFigures({
  forecast,
  measured,
  settings,
  unit,
  accuracy,
  meanQueueRange: range,
}: Report): Figure[] {
  if (!forecast) return [];
  const { overflowProbability, requiredCapacity, safeCapacity, meanQueue, delay } = forecast;
  const size = (amount: number): string => formatSize(amount, unit);
  const delays = delay.map(({ percentile, seconds }) => `${formatDuration(seconds)} at p${percentile}`).reverse();
  return known([
    [
      'Overflow',
      overflowProbability !== null && formatNumber(overflowProbability),
      `target ${formatNumber(settings.target)}`,
    ],
    [
      'Loss',
      forecast.lossRatio !== null && formatShare(forecast.lossRatio),
      measured.lossRatio !== null && `measured ${formatShare(measured.lossRatio)}`,
    ],
    ['Capacity', settings.capacity !== null && formatRate(settings.capacity, unit)],
    ['Required capacity', requiredCapacity !== null && formatRate(requiredCapacity, unit)],
    [
      'Safe capacity',
      safeCapacity !== null && formatRate(safeCapacity, unit),
      `enough in ${formatPercent(settings.confidence)} of horizons`,
    ],
    ['Buffer', settings.buffer !== null && size(settings.buffer)],
    [
      'Mean queue',
      meanQueue !== null && size(meanQueue),
      range && `sources with this spectrum: ${size(range.low)} to ${size(range.high)}`,
    ],
    ['Delay', delays[0], delays.slice(1).join(', ')],
    [
      'Track record',
      accuracy.missRate !== null &&
        `${formatPercent(accuracy.missRate)} of ${accuracy.horizons} horizon${accuracy.horizons === 1 ? '' : 's'}`,
      'needed more than the safe capacity',
    ],
  ]);
}

export function trafficFigures({ stats, unit, slotSeconds, settings: { capacity } }: Report): Figure[] {
  const { mean, variance, skewness, hurst, idc, periods } = stats;
  if (mean === null) return [];
  const rate = mean / slotSeconds;
  const moments = Object.entries({ variance, skewness }).flatMap(([name, value]) =>
    value === null ? [] : `${name} ${formatNumber(value)}`,
  );
  const dispersions = idc
    .filter(({ slots }) => [1, 16, 256].includes(slots))
    .map(({ slots, value }) => `${formatNumber(value)} at ${formatDuration(slots * slotSeconds)}`);
  return known([
    ['Mean', formatRate(rate, unit), capacity !== null && `${formatPercent(rate / capacity)} of capacity`],
    ['A slot', formatSize(mean, unit), moments.join(', ')],
    ['IDC', dispersions[0], dispersions.slice(1).join(', ')],
    [
      'Hurst',
      hurst.value !== null && hurst.value.toFixed(2),
      hurst.low !== null && `95% interval ${hurst.low.toFixed(2)} to ${hurst.high.toFixed(2)}`,
    ],
    ['Periods', periods.map(({ seconds }) => formatDuration(seconds)).join(', ')],
  ]);
}

/** The candidates that gave an answer, the heaviest first. */
export function fittedCandidates({ models }: Report): FittedCandidate[] {
  return models.filter((candidate) => 'weight' in candidate).sort((one, other) => other.weight - one.weight);
}

/** A replay or a simulation that saw no overflow reports a stand-in below its resolution, which is no observation. */
export function wasSeen(probability: number, { resolution = 0 }: FittedCandidate): boolean {
  return probability >= resolution;
}

/** A heading row, then a row for each fitted candidate. A column with nothing known is left out. */
export function modelTable(report: Report): string[][] {
  const rows = fittedCandidates(report).map((candidate) => {
    const { kind, weight, overflowProbability: overflow, meanQueue, requiredCapacity, resolution = 0 } = candidate;
    const cells = [
      overflow !== null && (wasSeen(overflow, candidate) ? formatNumber(overflow) : `< ${formatNumber(resolution)}`),
      meanQueue !== null && formatSize(meanQueue, report.unit),
      requiredCapacity !== null && formatRate(requiredCapacity, report.unit),
    ];
    return [kind, formatPercent(weight), ...cells.map((cell) => cell || '-')];
  });
  if (rows.length === 0) return [];
  return [['model', 'weight', 'overflow', 'mean queue', 'required capacity'], ...rows].map((row) =>
    row.filter((_, column) => rows.some((cells) => cells[column] !== '-')),
  );
}
