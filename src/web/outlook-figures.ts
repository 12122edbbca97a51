import { highestSafeCapacity, peakHour } from '../forecast/outlook/peak-hour.js';
import type { Report } from '../pipeline/report.js';
import { formatCount, formatRate } from '../units/format.js';
import { isLowerBound, showsQueue } from '../forecast/report/caveats.js';
import { known, type Figure, type FigureRow } from './figures.js';

function hourText(hour: number): string {
  return `${String(hour).padStart(2, '0')}:00 UTC`;
}

export function timeText(time: number): string {
  return hourText(new Date(time).getUTCHours());
}

/** Slots that hide their bursts understate what an hour needs. */
export function outlookIsLowerBound(report: Report): boolean {
  if (report.forecast?.bursts) return isLowerBound(report);
  return isLowerBound(report) || (report.settings.capacity !== null && !showsQueue(report));
}

function fullRow({ outlook, settings }: Report): FigureRow {
  const days = outlook?.daysUntilFull;
  if (days?.high === 0 || (outlook?.busyHour.requiredCapacity ?? 0) >= (settings.capacity ?? Infinity))
    return ['Full in', 'now', 'the busy hour already needs the capacity'];
  if (!days) return ['Full in', settings.capacity !== null && 'no date', 'no growth can be told from the usual swings'];
  return ['Full in', `${days.low} to ${formatCount(days.high, 'day')}`, 'at the present growth of the busy hour'];
}

/** The day ahead. A stale link has none. */
export function outlookFigures(report: Report): Figure[] {
  const { outlook, unit, state, settings } = report;
  if (!outlook || state === 'stale') return [];
  const atLeast = outlookIsLowerBound(report) ? 'at least ' : '';
  const peak = peakHour(outlook);
  const safe = highestSafeCapacity(outlook);
  const over = outlook.hours.find(({ requiredCapacity }) => requiredCapacity > (settings.capacity ?? Infinity));
  return known([
    ['Over capacity', over ? `from ${timeText(over.start)}` : null, 'by the expected need'],
    [
      'Highest need',
      atLeast + formatRate(peak.requiredCapacity, unit),
      `at ${timeText(peak.start)}; ${formatRate(safe, unit)} with the safe margin`,
    ],
    [
      'Busy hour',
      hourText(outlook.busyHour.hourUtc),
      `usually needs ${atLeast}${formatRate(outlook.busyHour.requiredCapacity, unit)}`,
    ],
    [
      '95th percentile',
      outlook.percentile95 !== null && formatRate(outlook.percentile95, unit),
      'of five-minute rates, over up to 30 days',
    ],
    fullRow(report),
  ]);
}
