import { outlookEnd } from '../../admission/hours-ahead.js';
import type { Report } from '../../pipeline/report.js';
import { formatDuration } from '../../units/format.js';
import { raised, type Warning } from '../../units/warning.js';

/** Says so where a flow that starts now, and lasts so many milliseconds, outlasts the link's forecast and its outlook. */
export function durationWarnings({ outlook, settings, slotSeconds }: Report, duration = 0): Warning[] {
  const foreseenMs = Math.max(1000 * slotSeconds * settings.horizon, outlookEnd(outlook) - Date.now());
  const cause = outlook ? '' : ': the link has no outlook, which takes a week of history';
  const message = `Only the first ${formatDuration(foreseenMs / 1000)} of the flow are forecast${cause}.`;
  return raised([['beyond-forecast', duration > foreseenMs, message]]);
}
