/** What a report's verdict and warnings say of its own figures, so that none is shown as firmer than it is. */
import { anyMeans, meaningOf, type WarningCode } from '../../units/warning-codes.js';
import type { Warning } from '../../units/warning.js';
import type { Assessment, ForecastSettings } from '../assessment.js';
import { isFailing } from '../verdict-status.js';

/** The parts of a report that these read. Its capacity is per second. */
interface Report extends Pick<Assessment, 'verdict' | 'warnings' | 'measured' | 'forecast' | 'classes'> {
  slotSeconds: number;
  settings: Pick<ForecastSettings, 'capacity' | 'target'>;
}

export function warns({ warnings }: Report, ...codes: WarningCode[]): boolean {
  return warnings.some(({ code }) => codes.some((wanted) => wanted === code));
}

export function majorWarnings({ warnings }: Report): Warning[] {
  return warnings.filter(({ code }) => meaningOf(code) !== 'minor');
}

export function minorWarnings({ warnings }: Report): Warning[] {
  return warnings.filter(({ code }) => meaningOf(code) === 'minor');
}

function hidesBursts(report: Report): boolean {
  if (report.forecast?.bursts || report.classes || warns(report, 'elastic-traffic')) return false;
  const unbuffered = report.slotSeconds >= 1 && warns(report, 'buffer-assumed');
  return unbuffered || warns(report, 'slot-too-coarse') || anyMeans(report.warnings, 'smoothed');
}

/** The counts cannot show the queue, so the verdict rests on the port's drops. */
export function judgedByDrops(report: Report): boolean {
  return report.measured.lossRatio !== null && hidesBursts(report);
}

export function isLowerBound(report: Report): boolean {
  const { verdict, measured } = report;
  if (verdict.status === 'unknown' || anyMeans(report.warnings, 'lower-bound')) return true;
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
  if (judgedByDrops(report) || warns(report, 'queue-unseen')) return false;
  if (warns(report, 'early-drops') || forecast?.lateRatio) return true;
  return !isFailing(verdict.status) || (forecast?.overflowProbability ?? 1) > settings.target;
}
