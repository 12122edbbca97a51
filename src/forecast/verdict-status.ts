/** How a link can stand, with the most pressing first. */
export const STATUSES = [
  'overloaded',
  'at-risk',
  'marginal',
  'unknown',
  'stale',
  'within-target',
  'no-forecast',
  'warming-up',
  'idle',
] as const;
export type Status = (typeof STATUSES)[number];

export interface Verdict {
  status: Status;
  /** `dropping` is what the newest slots show. `forecast` is a link that is failing or marginal by what is expected. */
  cause: 'dropping' | 'forecast' | null;
  /** In whole sentences. */
  reason: string;
}

/** Only the clock can tell this one, so it replaces a report's own when the report is read. */
export const STALE: Verdict = {
  status: 'stale',
  cause: null,
  reason: 'No recent traffic has been measured, so there is no current forecast.',
};

/** The link misses its target as it is, so it has no room for more. */
export function isFailing(status: Status): boolean {
  return status === 'overloaded' || status === 'at-risk';
}

/** The most pressing: what is dropping now, and then by status. Of equals, the first. */
export function worstOf(verdicts: Verdict[]): Verdict {
  const rank = ({ status, cause }: Verdict): number =>
    STATUSES.indexOf(status) - (cause === 'dropping' ? STATUSES.length : 0);
  return verdicts.reduce((worst, verdict) => (rank(verdict) < rank(worst) ? verdict : worst));
}
