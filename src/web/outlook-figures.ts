import { highestSafeCapacity, peakHour } from '../forecast/outlook/peak-hour.js';
import type { Report } from '../pipeline/report.js';
import { formatRate } from '../units/format.js';
import { isLowerBound, showsQueue } from '../forecast/report/caveats.js';
import { known, type Figure, type FigureRow } from './figures.js';
import { changeText, daysRangeText, daysText, growthRangeText } from './growth-text.js';
import { DAY_MS, timeText } from './time.js';

/** Slots that hide their bursts understate what an hour needs. */
export function outlookIsLowerBound(report: Report): boolean {
  if (report.forecast?.bursts) return isLowerBound(report);
  return isLowerBound(report) || (report.settings.capacity !== null && !showsQueue(report));
}

function fullRow({ outlook, settings }: Report): FigureRow {
  const [days, range] = [outlook?.growth.daysUntilFull ?? null, outlook?.daysUntilFull];
  if (days === 0 || (outlook?.busyHour.requiredCapacity ?? 0) >= (settings.capacity ?? Infinity))
    return ['Full in', 'now', 'the busy hour already needs the capacity'];
  if (days === null || !range) return ['Full in', settings.capacity !== null && 'no date', 'at the likeliest growth'];
  return ['Full in', daysText(days), `at the likeliest growth; from ${daysRangeText(range)}`];
}

/** The day ahead. A stale link has none. */
export function outlookFigures(report: Report, zone: string): Figure[] {
  const { outlook, unit, state, settings } = report;
  if (!outlook || state === 'stale') return [];
  const atLeast = outlookIsLowerBound(report) ? 'at least ' : '';
  const peak = peakHour(outlook);
  const safe = highestSafeCapacity(outlook);
  const over = outlook.hours.find(({ requiredCapacity }) => requiredCapacity > (settings.capacity ?? Infinity));
  return known([
    ['Over capacity', over ? `from ${timeText(over.start, zone)}` : null, 'by the expected need'],
    [
      'Highest need',
      atLeast + formatRate(peak.requiredCapacity, unit),
      `at ${timeText(peak.start, zone)}; ${formatRate(safe, unit)} with the safe margin`,
    ],
    [
      'Busy hour',
      timeText(peak.start - (peak.start % DAY_MS) + (DAY_MS / 24) * outlook.busyHour.hourUtc, zone),
      `usually needs ${atLeast}${formatRate(outlook.busyHour.requiredCapacity, unit)}`,
    ],
    [
      '95th percentile',
      outlook.percentile95 !== null && formatRate(outlook.percentile95, unit),
      'of five-minute rates, over up to 30 days',
    ],
    [
      'Growth a month',
      changeText(outlook.growth.perMonth),
      `of the busy hour; from ${growthRangeText(outlook.growth)}`,
    ],
    fullRow(report),
  ]);
}
