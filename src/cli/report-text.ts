import type { FittedCandidate } from '../forecast/assessment.js';
import type { Report } from '../pipeline/report.js';
import { formatDuration, formatNumber, formatPercent, formatRate, formatSize } from '../units/format.js';
import { verdictOf } from '../web/verdict.js';
import { columns, printable, shown, warningLines } from './columns.js';

type Row = string[];
/** A row's label, and its text where that is known. */
type Line = [string, string | false | null | undefined];

function known(lines: Line[]): Row[] {
  return lines.flatMap(([label, text]) => (text ? [[label, text]] : []));
}

function forecastRows({ forecast, settings, unit, accuracy, meanQueueRange: range }: Report): Row[] {
  if (!forecast) return [];
  const { overflowProbability, requiredCapacity, safeCapacity, meanQueue, delay } = forecast;
  const size = (amount: number): string => formatSize(amount, unit);
  const alike = range ? ` (sources with this spectrum: ${size(range.low)} to ${size(range.high)})` : '';
  return known([
    ['Capacity', settings.capacity !== null && formatRate(settings.capacity, unit)],
    ['Buffer', settings.buffer !== null && size(settings.buffer)],
    [
      'Overflow',
      overflowProbability !== null && `${formatNumber(overflowProbability)} (target ${formatNumber(settings.target)})`,
    ],
    ['Required capacity', requiredCapacity !== null && formatRate(requiredCapacity, unit)],
    [
      'Safe capacity',
      safeCapacity !== null &&
        `${formatRate(safeCapacity, unit)} (enough in ${formatPercent(settings.confidence)} of horizons)`,
    ],
    ['Mean queue', meanQueue !== null && size(meanQueue) + alike],
    ['Delay', delay.map(({ percentile, seconds }) => `p${percentile} ${formatDuration(seconds)}`).join(', ')],
    [
      'Track record',
      accuracy.missRate !== null &&
        `safe capacity fell short in ${formatPercent(accuracy.missRate)} of ${accuracy.horizons} horizons`,
    ],
  ]);
}

function trafficRows({ stats, unit, slotSeconds, settings }: Report): Row[] {
  const { mean, variance, skewness, hurst, idc, periods } = stats;
  if (mean === null) return [];
  const rate = mean / slotSeconds;
  const load = settings.capacity === null ? '' : `, ${formatPercent(rate / settings.capacity)} of capacity`;
  const bounds = hurst.low === null ? '' : ` (95% interval ${hurst.low.toFixed(2)} to ${hurst.high.toFixed(2)})`;
  const scales = idc.filter(({ slots }) => [1, 16, 256].includes(slots));
  return known([
    ['Mean', formatRate(rate, unit) + load],
    [
      'A slot',
      `mean ${formatNumber(mean)}, variance ${shown(variance, formatNumber)}, skewness ${shown(skewness, formatNumber)}`,
    ],
    [
      'IDC',
      scales.map(({ slots, value }) => `${formatNumber(value)} at ${formatDuration(slots * slotSeconds)}`).join(', '),
    ],
    ['Hurst', hurst.value !== null && hurst.value.toFixed(2) + bounds],
    ['Periods', periods.map(({ seconds }) => formatDuration(seconds)).join(', ')],
  ]);
}

function modelRows({ models, unit }: Report): Row[] {
  const fitted = models.filter((candidate): candidate is FittedCandidate => 'weight' in candidate);
  if (fitted.length === 0) return [];
  const unfit = models.filter((candidate) => 'unfit' in candidate).map(({ kind }) => kind);
  return [
    ['', 'weight', 'overflow', 'mean queue', 'required capacity'],
    ...fitted
      .sort((one, other) => other.weight - one.weight)
      .map(({ kind, weight, overflowProbability, meanQueue, requiredCapacity }) => [
        kind,
        formatPercent(weight),
        shown(overflowProbability, formatNumber),
        shown(meanQueue, (amount) => formatSize(amount, unit)),
        shown(requiredCapacity, (rate) => formatRate(rate, unit)),
      ]),
    ...known([['no fit', unfit.length > 0 && `${unfit.join(', ')} (--json says why)`]]),
  ];
}

function section(title: string, rows: Row[]): string[] {
  return rows.length > 0 ? ['', title, ...columns(rows).map((line) => `  ${line}`)] : [];
}

/** A report for the terminal: the answer first, then the doubts, then the figures behind it. */
export function reportText(report: Report): string {
  const { link, slots, unit, slotSeconds, settings } = report;
  return [
    `${printable(link)}: ${slots} slots of ${formatDuration(slotSeconds)}, in ${unit}`,
    verdictOf(report),
    ...warningLines(report.warnings),
    ...section(`Forecast for the next ${formatDuration(settings.horizon * slotSeconds)}`, forecastRows(report)),
    ...section('Traffic', trafficRows(report)),
    ...section('Models', modelRows(report)),
    '',
  ].join('\n');
}
