import type { Report } from '../pipeline/report.js';
import { formatRate } from '../units/format.js';
import { isLowerBound, neededCapacity, warns } from './caveats.js';

/** The step that follows from the verdict. It is empty where the verdict's reason is all that there is to say. */
export function advice(report: Report): string {
  const needed = neededCapacity(report);
  const more = needed !== null && needed > (report.settings.capacity ?? 0);
  const goal = more ? ` to ${formatRate(needed, report.unit)}${isLowerBound(report) ? ' or more' : ''}` : '';
  switch (report.verdict.status) {
    case 'overloaded':
      return `Raise the capacity${goal}, or move traffic off the link.`;
    case 'at-risk':
      return warns(report, 'loss-at-every-load')
        ? 'Find out why the port drops at light load. More capacity alone may not stop it.'
        : `Raise the capacity${goal}, or move traffic off the link.`;
    case 'marginal':
      return more
        ? `Add no traffic. For a safe margin, raise the capacity${goal}.`
        : 'Add no traffic, and watch the loss.';
    case 'within-target':
      return 'Nothing, while the traffic stays like this.';
    case 'unknown':
      return 'Do not take the link as safe, or size it from this report, until that is settled.';
    case 'stale':
      return "Check that the link's source is still sending.";
    default:
      return '';
  }
}
