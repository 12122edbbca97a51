/** A link's growth and its date, in words. */
import type { Growth } from '../forecast/outlook/growth.js';
import type { Outlook } from '../forecast/outlook/outlook.js';
import { formatCount, formatNumber, roughly } from '../units/format.js';

/** A range that reaches this many days is open. */
const OPEN_DAYS = 3650;

/** A factor as "+12%". */
export function changeText(factor: number): string {
  const percent = Math.abs(factor - 1) < 0.1 ? Number((100 * (factor - 1)).toFixed(1)) : Math.round(100 * (factor - 1));
  return `${percent > 0 ? '+' : ''}${percent + 0}%`;
}

export function growthRangeText({ low, high }: Growth): string {
  return `${changeText(low)} to ${changeText(high)}`;
}

export function daysText(days: number): string {
  if (days === 0) return 'now';
  return days < 730 ? formatCount(days, 'day') : `${formatNumber(roughly(days / 365))} years`;
}

export function daysRangeText({ low, high }: NonNullable<Outlook['daysUntilFull']>): string {
  if (high >= OPEN_DAYS) return `${daysText(low)} to never`;
  return high < 730 && low > 0 ? `${low} to ${daysText(high)}` : `${daysText(low)} to ${daysText(high)}`;
}
