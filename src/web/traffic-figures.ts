import type { Report } from '../pipeline/report.js';
import { formatDuration, formatNumber, formatRate, formatShare, formatSize, roughly } from '../units/format.js';
import { warns } from '../forecast/report/caveats.js';
import { known, type Figure, type FigureRow } from './figures.js';

/** H within this of a half is taken as no memory. */
const HURST_MARGIN = 0.05;
/** An interval wider than this leaves H one decimal. */
const WIDE_INTERVAL = 0.2;
/** The IDC has changed when it has moved by this factor. */
const IDC_STEP = 2;
const IDC_SLOTS = [1, 16, 256];

function hurstMeaning(report: Report, low: number, high: number): string {
  if (high < 0.5 - HURST_MARGIN) return 'paced traffic, which evens out quickly';
  if (warns(report, 'hurst-at-bound') && low > 0.5) return 'the level wanders, and no buffer rides that out';
  if (low > 0.5 + HURST_MARGIN) return 'busy periods persist, so more buffer helps little';
  if (high - low > WIDE_INTERVAL || high > 0.5 + 3 * HURST_MARGIN)
    return 'too uncertain to say if busy periods persist';
  return 'busy periods pass, so a buffer can absorb them';
}

function hurstRow(report: Report): FigureRow {
  const { hurst } = report.stats;
  if (hurst.value === null) return ['Hurst (H)', null];
  const { value, low, high } = hurst;
  const fixed = (amount: number): string => amount.toFixed(high - low > WIDE_INTERVAL ? 1 : 2);
  const interval = fixed(low) === fixed(high) ? '' : `likely ${fixed(low)} to ${fixed(high)}: `;
  return ['Hurst (H)', fixed(value), interval + hurstMeaning(report, low, high)];
}

/** The IDC of bytes depends on the size of packets and slots, so its growth is given: that means the same on any link. */
function burstinessRow({ stats: { idc }, slotSeconds }: Report): FigureRow {
  const label = 'Burstiness (IDC)';
  const [first, last] = [idc.at(0), idc.findLast(({ slots }) => slots <= Math.max(...IDC_SLOTS))];
  if (!first?.value || !last || last === first) return [label, null];
  const growth = last.value / first.value;
  const span = `from ${formatDuration(first.slots * slotSeconds)} to ${formatDuration(last.slots * slotSeconds)}`;
  if (growth >= IDC_STEP)
    return [label, `grows ${formatNumber(roughly(growth))}-fold`, `${span}: bursts last for many slots`];
  if (growth <= 1 / IDC_STEP) return [label, 'falls', `${span}: quiet slots make up for busy ones`];
  return [label, 'level', `${span}: bursts do not build up across slots`];
}

export function trafficFigures(report: Report): Figure[] {
  const { stats, unit, slotSeconds, settings } = report;
  if (stats.mean === null) return [];
  const rate = stats.mean / slotSeconds;
  const { capacity } = settings;
  return known([
    ['Mean load', formatRate(rate, unit), capacity !== null && `${formatShare(roughly(rate / capacity))} of capacity`],
    hurstRow(report),
    burstinessRow(report),
    ['Repeats every', stats.periods.map(({ seconds }) => formatDuration(seconds)).join(', ')],
  ]);
}

export function slotFigures({ stats: { mean, variance, skewness, idc }, unit, slotSeconds }: Report): Figure[] {
  if (mean === null) return [];
  const dispersion = (value: number): string =>
    unit === 'bytes' ? formatSize(roughly(value), unit) : formatNumber(roughly(value));
  const dispersions = idc
    .filter(({ slots }) => IDC_SLOTS.includes(slots))
    .map(({ slots, value }) => `${dispersion(value)} at ${formatDuration(slots * slotSeconds)}`);
  const poisson = `Poisson arrivals give ${unit === 'bytes' ? "about a packet's size" : '1'}`;
  return known([
    ['Mean slot', formatSize(mean, unit)],
    ['Standard deviation', variance !== null && formatSize(roughly(Math.sqrt(variance)), unit)],
    ['Skewness', skewness !== null && formatNumber(Number(skewness.toFixed(1)))],
    ['IDC', dispersions[0], [...dispersions.slice(1), poisson].join('; ')],
  ]);
}
