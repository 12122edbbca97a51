/** What a report's verdict and warnings say of its own figures, so that none is shown as firmer than it is. */
import { isFailing } from '../forecast/verdict-status.js';
import type { Report } from '../pipeline/report.js';
import type { Warning } from '../units/warning.js';

const LOWER_BOUND_CODES = ['saturated', 'loss-at-every-load'];
const HIDDEN_BURST_CODES = ['slot-too-coarse', 'spread-flows', 'smoothed-rates', 'instant-flows', 'uneven-polls'];
/** These repeat the verdict, or concern only the method. Any other code, a source's own included, stays in view. */
const MINOR_CODES = [
  'idle',
  'no-capacity',
  'overloaded',
  'too-short',
  'constant',
  'deterministic',
  'short-range-correlation',
  'scales-disagree',
  'hurst-at-bound',
  'low-frequency-power',
  'no-model-fits',
];

export function warns({ warnings }: Report, ...codes: string[]): boolean {
  return warnings.some(({ code }) => codes.includes(code));
}

export function majorWarnings({ warnings }: Report): Warning[] {
  return warnings.filter(({ code }) => !MINOR_CODES.includes(code));
}

export function minorWarnings({ warnings }: Report): Warning[] {
  return warnings.filter(({ code }) => MINOR_CODES.includes(code));
}

function hidesBursts(report: Report): boolean {
  return warns(report, ...HIDDEN_BURST_CODES) || (report.slotSeconds >= 1 && warns(report, 'buffer-assumed'));
}

/** The counts cannot show the queue, so the verdict rests on the port's drops. */
export function judgedByDrops(report: Report): boolean {
  return report.measured.lossRatio !== null && hidesBursts(report);
}

export function isLowerBound(report: Report): boolean {
  const { verdict, measured } = report;
  if (verdict.status === 'unknown' || warns(report, ...LOWER_BOUND_CODES)) return true;
  // Hidden bursts are accounted for by counted drops, or by the user's word where the link has passed.
  const passed = verdict.status === 'within-target' || verdict.status === 'marginal';
  return hidesBursts(report) && !passed && (measured.lossRatio === null || verdict.status === 'no-forecast');
}

/** The safe capacity, unless it may not be enough: the link is unknown, fails with more, or hides its bursts. */
export function neededCapacity(report: Report): number | null {
  const { forecast, settings } = report;
  const { status } = report.verdict;
  const safe = forecast?.safeCapacity ?? null;
  if (safe === null || status === 'unknown' || status === 'stale') return null;
  return (isFailing(status) || judgedByDrops(report)) && safe <= (settings.capacity ?? 0) ? null : safe;
}

/** Whether the verdict rests on the forecast queue. Where it does not, a short queue would read as an all-clear. */
export function showsQueue(report: Report): boolean {
  const { verdict, forecast, settings } = report;
  if (verdict.status === 'unknown' || verdict.status === 'stale') return false;
  if (judgedByDrops(report)) return false;
  return !isFailing(verdict.status) || (forecast?.overflowProbability ?? 1) > settings.target;
}
