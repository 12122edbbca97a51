import type { Status, Verdict } from '../forecast/verdict-status.js';

const HEADINGS: Partial<Record<Status, string>> = {
  overloaded: 'Overloaded',
  'at-risk': 'At risk',
  marginal: 'Marginal',
  unknown: 'Unknown',
  'within-target': 'Within target',
};

/** A verdict as one line. A link that has not been judged needs no heading. */
export function verdictLine({ status, reason }: Verdict): string {
  const heading = HEADINGS[status];
  return heading ? `${heading}: ${reason[0].toLowerCase()}${reason.slice(1)}` : reason;
}
