import type { Summaries } from '../stats/summary.js';
import type { Link } from './link.js';
import type { OutlookCache } from './window/hours.js';

/** A `whole` report is on the link's present. Where `any` will do, a boundary may stand in. */
export type Wanted = 'whole' | 'any';

/** What the times of a link's next reports follow from. */
export interface LastReport {
  /** By the monotonic clock: when it was made, or the window reached the boundary that it is on. */
  at: number;
  /** By the same: when the last record in it arrived. */
  seenAt: number;
  /** In epoch milliseconds, as the report has them. */
  newest: number;
  staleAt: number;
  warmingUp: boolean;
  /** The time that its new slots span, if it was carried forward and not made whole. */
  carriedMs?: number;
}

/** What a refresh needs to carry the last whole report forward. It holds for one `key`, and `until` a slot's time. */
export interface KeptBasis {
  value: string;
  key: string;
  until: number;
}

/** A link, and what is known of it beside its saved state. Times are by the monotonic clock. */
export interface Tracked {
  link: Link;
  /** When its last record arrived, and the last that found no boundary waiting for a forecast. */
  seenAt: number;
  rolledAt: number;
  /** How many records have come, and how many of them the last job had seen to their end. */
  records: number;
  covered: number;
  /** The refresh that is asked for. A job answers the very request that stood when it began. */
  request?: { wanted: Wanted };
  last?: LastReport;
  basis?: KeptBasis;
  outlook?: OutlookCache;
  horizonSummaries?: Summaries;
}

/** The state of a pipeline, by the links' names. */
export type Links = Map<string, Tracked>;

export function track(link: Link, seenAt: number): Tracked {
  // Every tick reads every link, which is quicker if all have the same fields.
  const unset = {
    request: undefined,
    last: undefined,
    basis: undefined,
    outlook: undefined,
    horizonSummaries: undefined,
  };
  return { link, seenAt, rolledAt: seenAt, records: 1, covered: 0, ...unset };
}

/** Whether the link has a report due or under way. */
export function isDue({ link, request }: Tracked): boolean {
  return link.history.inbox.atBoundary || request !== undefined;
}
